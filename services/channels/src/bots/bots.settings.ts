import { allowList } from '#lib/egress';
import { setting, settingsOf } from '#lib/runtime';

export class BotSettings extends settingsOf({
  RETINUE_EGRESS_ALLOW: allowList.describe("Private addresses at which a chat platform's API may be."),
  RETINUE_CHANNELS_PACING: setting
    .oneOf('on', 'off')
    .default('on')
    .describe('With `off`, a bot does not pause between messages, and slows down only when its platform says so.'),
}) {}
