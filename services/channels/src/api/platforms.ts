/** Every chat platform, by the name that the API knows it by, with the lower-case headers that prove its webhooks. */
export const PLATFORM_HEADERS = {
  telegram: ['x-telegram-bot-api-secret-token'],
  slack: ['x-slack-signature', 'x-slack-request-timestamp'],
  feishu: ['x-lark-signature', 'x-lark-request-timestamp', 'x-lark-request-nonce'],
  qq: ['x-signature-ed25519', 'x-signature-timestamp'],
} as const;

export type Platform = keyof typeof PLATFORM_HEADERS;
