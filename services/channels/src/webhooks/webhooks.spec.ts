import { deliveryCases } from '../../test/webhook-delivery.cases.js';
import { eventCases } from '../../test/webhook-events.cases.js';
import { WebhookRig } from '../../test/webhook-rig.js';

const rig = new WebhookRig();
beforeAll(() => rig.start({ RETINUE_CHANNELS_WEBHOOK_RETRIES: '1ms,1ms', RETINUE_CHANNELS_WEBHOOK_BACKLOG: '4' }));
afterAll(() => rig.stop());

describe('delivery', () => deliveryCases(rig));
describe('events', () => eventCases(rig));
