import type { WebhookEndpoint } from '../../src/api/webhooks.js';

export const nameOf = ({ description, url }: WebhookEndpoint): string => description || new URL(url).host;

/** What to say before a change that takes another's endpoint over. Empty for one's own. */
export const takeoverOf = ({ owner, url }: WebhookEndpoint, userId: string): string =>
  owner.user_id === userId
    ? ''
    : `You take it over from ${owner.email}, and ${new URL(url).host} is then told what you may read.`;
