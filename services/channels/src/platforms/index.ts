import type { Adapter } from './adapter.js';
import { feishu } from './feishu/feishu.js';
import { qq } from './qq/qq.js';
import { slack } from './slack/slack.js';
import { telegram } from './telegram/telegram.js';

/** Every platform, by the name that the API knows it by. */
export const ADAPTERS = { telegram, slack, feishu, qq } satisfies Record<string, Adapter<Record<string, unknown>>>;

export type Platform = keyof typeof ADAPTERS;
