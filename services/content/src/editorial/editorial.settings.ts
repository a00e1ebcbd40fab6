import { setting, settingsOf } from '#lib/runtime';

export class EditorialSettings extends settingsOf({
  RETINUE_CONTENT_NOTICE_HOUR: setting
    .integer(0, 23)
    .default(7)
    .describe("The hour, in UTC, from which each day's notices of overdue workflows are sent."),
}) {}
