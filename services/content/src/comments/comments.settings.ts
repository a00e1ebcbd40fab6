import { setting, settingsOf } from '#lib/runtime';

export class CommentsSettings extends settingsOf({
  RETINUE_CONTENT_COMMENT_RATE: setting
    .integer(1, 1_000_000)
    .default(30)
    .describe('The comments that one user may write or edit in ten minutes.'),
}) {}
