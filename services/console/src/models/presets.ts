import type { ProviderType } from '#lib/contracts';

export interface Preset {
  name: string;
  type: ProviderType;
  /** Filled in for a type that has no address of its own. */
  address?: string;
  /** It may run without a key, on an address that the user must see. */
  selfHosted?: boolean;
}

export const OTHER: Preset = { name: 'Other', type: 'openai-compatible', selfHosted: true };

export const PRESETS: [Preset, ...Preset[]] = [
  { name: 'OpenAI', type: 'openai' },
  { name: 'Anthropic', type: 'anthropic' },
  { name: 'Google Gemini', type: 'google' },
  { name: 'OpenRouter', type: 'openai-compatible', address: 'https://openrouter.ai/api/v1' },
  { name: 'Groq', type: 'openai-compatible', address: 'https://api.groq.com/openai/v1' },
  { name: 'Cloudflare', type: 'cloudflare' },
  { name: 'fal.ai', type: 'fal' },
  { name: 'Ollama', type: 'openai-compatible', address: 'http://localhost:11434/v1', selfHosted: true },
  OTHER,
];

export const hostOf = (address: string): string => (URL.canParse(address) && new URL(address).host) || 'Provider';
