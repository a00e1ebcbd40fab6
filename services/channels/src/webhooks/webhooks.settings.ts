import { allowList } from '#lib/egress';
import { setting, settingsOf } from '#lib/runtime';
import { z } from 'zod';

export class WebhookSettings extends settingsOf({
  RETINUE_EGRESS_ALLOW: allowList.describe('Private addresses at which a webhook endpoint may be.'),
  RETINUE_CHANNELS_WEBHOOK_TIMEOUT: setting
    .duration()
    .prefault('15s')
    .refine((ms) => ms <= 120_000, 'must be at most 2m')
    .describe('How long an endpoint has to answer.'),
  RETINUE_CHANNELS_WEBHOOK_RETRIES: z
    .string()
    .default('5s,5m,30m,2h,5h,10h,14h,20h,24h')
    .transform((text) => text.split(',').map((each) => each.trim()))
    .pipe(z.array(setting.duration()).max(30))
    .describe("The pauses between a delivery's attempts."),
  RETINUE_CHANNELS_WEBHOOK_OFF_AFTER: setting
    .duration()
    .prefault('3d')
    .describe('An endpoint is switched off once every attempt has failed for this long.'),
  RETINUE_CHANNELS_WEBHOOK_BACKLOG: setting
    .integer(1, 100_000)
    .default(5000)
    .describe('The most deliveries that wait for one endpoint.'),
  RETINUE_CHANNELS_WEBHOOK_HISTORY: setting.duration().prefault('30d').describe('How long a delivery is kept.'),
}) {}
