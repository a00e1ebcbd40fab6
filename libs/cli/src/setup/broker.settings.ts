import { EXTENSION_NAME } from '#lib/manifest';
import { setting, settingsOf } from '#lib/runtime';

export class BrokerSetupSettings extends settingsOf({
  RETINUE_BROKER_EXTENSIONS: setting
    .list()
    .refine((names) => names.every((name) => EXTENSION_NAME.test(name)), 'must list names of extensions')
    .describe('The extensions whose streams `retinue setup broker` makes. `retinue setup files` writes it.'),
}) {}
