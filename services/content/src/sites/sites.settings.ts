import { setting, settingsOf } from '#lib/runtime';

export class SitesSettings extends settingsOf({
  RETINUE_CONTENT_PUBLIC: setting
    .oneOf('all', 'first', 'off')
    .default('all')
    .describe('Which accounts may publish to the public: all, only the first, or none.'),
}) {}
