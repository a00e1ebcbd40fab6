import type { Platform } from '../api/platforms.js';
import type { Adapter } from './adapter.js';
import { feishu } from './feishu/feishu.js';
import { qq } from './qq/qq.js';
import { slack } from './slack/slack.js';
import { telegram } from './telegram/telegram.js';

export const ADAPTERS = { telegram, slack, feishu, qq } satisfies Record<Platform, Adapter<Record<string, unknown>>>;
