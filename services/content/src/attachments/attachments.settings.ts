import { setting, settingsOf } from '#lib/runtime';

export class AttachmentsSettings extends settingsOf({
  RETINUE_CONTENT_STORAGE_MIB: setting
    .integer(0, 10_000_000)
    .default(1024)
    .describe("The room for each account's attachments, in MiB."),
}) {}
