import { z } from 'zod';
import { credits, id, line, name, removed, stored, timestamp } from '../fields.js';
import { group, list, operation } from '../operation.js';

export const PROVIDER_TYPES = ['openai-compatible', 'openai', 'anthropic', 'google', 'cloudflare', 'fal'] as const;
export type ProviderType = (typeof PROVIDER_TYPES)[number];

export const MEDIA_KINDS = ['image', 'audio', 'video'] as const;
export type MediaKind = (typeof MEDIA_KINDS)[number];
export const MODEL_KINDS = ['text', 'embedding', ...MEDIA_KINDS] as const;
export type ModelKind = (typeof MODEL_KINDS)[number];
export const isMediaKind = (kind: ModelKind): kind is MediaKind => MEDIA_KINDS.some((each) => each === kind);

interface ProviderFacts {
  title: string;
  kinds: readonly ModelKind[];
  /** Taken when no address is given. */
  base_url?: string;
  /** What an address looks like, for a type that has none of its own. */
  address_form?: string;
}

export const PROVIDER_FACTS: Record<ProviderType, ProviderFacts> = {
  'openai-compatible': { title: 'OpenAI-compatible', kinds: MODEL_KINDS, address_form: 'https://HOST/v1' },
  openai: { title: 'OpenAI', kinds: MODEL_KINDS, base_url: 'https://api.openai.com/v1' },
  anthropic: { title: 'Anthropic', kinds: ['text'], base_url: 'https://api.anthropic.com/v1' },
  google: { title: 'Google Gemini', kinds: MODEL_KINDS, base_url: 'https://generativelanguage.googleapis.com/v1beta' },
  cloudflare: {
    title: 'Cloudflare Workers AI',
    kinds: ['text', 'embedding', 'image', 'audio'],
    address_form: 'https://api.cloudflare.com/client/v4/accounts/ACCOUNT_ID/ai',
  },
  fal: { title: 'fal.ai', kinds: ['image'], base_url: 'https://queue.fal.run' },
};

export const MAX_MODELS = 1000;
export const SHARE_PERMISSION = 'admin.provider:update';

export const modelId = line(200);
const tokens = z.int().min(1).max(100_000_000);

export const Model = z.strictObject({
  id: modelId,
  kind: z.enum(MODEL_KINDS).default('text'),
  input_price: credits.default(0).describe('Credits per million tokens.'),
  output_price: credits.default(0).describe('Credits per million tokens.'),
  call_price: credits.default(0).describe('Credits for each call, on top of its tokens.'),
  context_tokens: tokens.default(128_000),
  max_output_tokens: tokens.default(4096),
});
export type Model = z.output<typeof Model>;

const models = z
  .array(Model)
  .max(MAX_MODELS)
  .refine((all) => new Set(all.map((model) => model.id)).size === all.length, 'must not name a model twice');

export const baseUrl = line(2000)
  .refine((value) => {
    const url = URL.parse(value);
    return url !== null && /^https?:$/.test(url.protocol) && !url.username && !url.password && !url.search && !url.hash;
  }, 'must be an http or https address with no credentials, query or fragment')
  .transform((value) => value.replace(/\/+$/, ''));

export const apiKey = z
  .string()
  .trim()
  .max(8192)
  .regex(/^[\x20-\x7e]*$/, 'must be printable ASCII');

export const Provider = z.object({
  ...stored,
  name: z.string(),
  type: z.enum(PROVIDER_TYPES),
  own: z.boolean().describe('False for a provider that the operator shares from another account.'),
  base_url: z.string().nullable().describe("Null unless it is the account's own."),
  has_api_key: z.boolean().nullable().describe("Null unless it is the account's own."),
  models: z.array(Model),
  preset: z.boolean().describe("Made from the orchestrator's LLM_ settings, and changed only through them."),
  shared: z.boolean().describe('The operator lets every account use it, at its prices.'),
  label: z.string().nullable().describe('A word that is shown with all that this provider produces.'),
});
export type Provider = z.output<typeof Provider>;

const ids = (meaning: string) => z.array(z.string()).describe(meaning);

export const SyncReport = z.object({
  added: ids('New, and with no price yet.'),
  resized: ids("Had a size over the provider's own, which was lowered."),
  removed: ids('No longer listed, with no price and not in use.'),
  unlisted: ids('No longer listed, and kept because they have a price or are in use.'),
  skipped: ids('Listed and not added: of no kind that can be run, over the limit, or new to a shared provider.'),
});
export type SyncReport = z.output<typeof SyncReport>;

export const KEPT_FAILURES = 20;

export const ModelHealth = z.object({
  model: z.string(),
  state: z
    .enum(['working', 'failing', 'paused'])
    .describe('`working` or `failing` as its latest call went, and `paused` while its circuit is open.'),
  circuit: z.enum(['closed', 'open', 'half_open']).describe('When `half_open`, the next call goes as a probe.'),
  paused_until: timestamp.nullable(),
  failures_in_a_row: z.int().describe('Of any kind, so also those that open no circuit.'),
  answered_at: timestamp.nullable().describe("To within a minute. Null unless the provider is the account's own."),
  failed_at: timestamp.nullable().describe("Null unless the provider is the account's own."),
});
export type ModelHealth = z.output<typeof ModelHealth>;

export const worstState = (models: Pick<ModelHealth, 'state'>[] = []): ModelHealth['state'] | null =>
  (['paused', 'failing', 'working'] as const).find((state) => models.some((model) => model.state === state)) ?? null;

export const ProviderHealth = z.object({
  models: z.array(ModelHealth).describe('Those that have been called at its present address.'),
  failures: z
    .array(z.object({ id, model: z.string(), status: z.int().nullable(), message: z.string(), created_at: timestamp }))
    .describe(`The latest ${KEPT_FAILURES}, newest first. Empty unless the provider is the account's own.`),
});
export type ProviderHealth = z.output<typeof ProviderHealth>;

export const providers = group('orchestrator', 'providers', {
  create: operation({
    method: 'POST',
    path: '/providers',
    summary: 'Connect a model provider',
    description: 'The key goes to the vault, and no route returns it.',
    access: 'provider:create',
    narrowable: true,
    status: 201,
    input: {
      name,
      type: z.enum(PROVIDER_TYPES),
      base_url: baseUrl.optional().describe('The types openai, anthropic, google and fal have one of their own.'),
      api_key: apiKey.optional(),
      models: models.default([]),
    },
    output: Provider,
    example: {
      name: 'Local models',
      type: 'openai-compatible',
      base_url: 'http://127.0.0.1:11434/v1',
      api_key: 'sk-example',
      models: [{ id: 'small', kind: 'text', input_price: 150, output_price: 600 }],
    },
  }),
  list: list({
    method: 'GET',
    path: '/providers',
    summary: "List the account's providers, and those that the operator shares",
    tool: {
      name: 'list_providers',
      description: 'List the model providers that agents can use, with their models and prices.',
    },
    access: 'provider:read',
    narrowable: true,
    output: Provider.extend({
      state: ModelHealth.shape.state.nullable().describe('The worst among its models. Null if none has been called.'),
    }),
  }),
  get: operation({
    method: 'GET',
    path: '/providers/{id}',
    summary: 'Read a provider',
    access: 'provider:read',
    narrowable: true,
    input: { id },
    output: Provider,
  }),
  update: operation({
    method: 'PATCH',
    path: '/providers/{id}',
    summary: 'Change a provider',
    description:
      'A stored key is never sent to a new host: to move to one, give `api_key` again. An empty key removes it.',
    access: 'provider:update',
    narrowable: true,
    input: {
      id,
      name: name.optional(),
      base_url: baseUrl.optional(),
      api_key: apiKey.optional(),
      models: models.optional(),
    },
    output: Provider,
    example: { name: 'Lab models' },
  }),
  remove: operation({
    method: 'DELETE',
    path: '/providers/{id}',
    summary: 'Remove a provider and destroy its key',
    access: 'provider:delete',
    narrowable: true,
    input: { id },
    output: removed,
  }),
  test: operation({
    method: 'POST',
    path: '/providers/{id}/test',
    summary: 'Ask the provider for its models, to see whether address and key work',
    access: 'provider:update',
    narrowable: true,
    input: { id },
    output: z.object({
      ok: z.boolean(),
      error: z.string().nullable(),
      models: z.array(z.string()),
      offers: z.array(Model).describe('Those of them that can be run, with the kind and sizes that a sync would give.'),
    }),
  }),
  health: operation({
    method: 'GET',
    path: '/providers/{id}/health',
    summary: "Read how calls to a provider's models have gone, and the state of their circuits",
    access: 'provider:read',
    narrowable: true,
    input: { id },
    output: ProviderHealth,
  }),
  sync: operation({
    method: 'POST',
    path: '/providers/{id}/sync',
    summary: "Bring a provider's models up to date with its own list",
    description:
      'Prices, kinds and models in use are kept. If the list cannot be read, it answers 409 with the reason.',
    access: 'provider:update',
    narrowable: true,
    input: { id },
    output: SyncReport.extend({ provider: Provider }),
  }),
  share: operation({
    method: 'PUT',
    path: '/admin/providers/{id}/sharing',
    summary: "Share one of the account's providers with every account, or stop",
    description: 'Other accounts pay its prices, and see neither its address nor its key.',
    access: SHARE_PERMISSION,
    input: {
      id,
      shared: z.boolean(),
      allow_free: z.boolean().default(false).describe('Share it even if a model has no price.'),
    },
    output: Provider.extend({ changed: z.boolean().describe('False if it was so already.') }),
    example: { shared: true },
  }),
});

export const providersApi = { providers };
