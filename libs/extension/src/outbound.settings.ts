import { allowList } from '#lib/egress';
import { settingsOf } from '#lib/runtime';

export class OutboundSettings extends settingsOf({ RETINUE_EGRESS_ALLOW: allowList }) {}
