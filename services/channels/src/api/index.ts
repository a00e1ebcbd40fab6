import { parkedEventsOf } from '#lib/contracts';
import { bots } from './bots.js';
import { webhookDeliveries, webhookEndpoints } from './webhooks.js';

export const channelsApi = {
  bots,
  webhookEndpoints,
  webhookDeliveries,
  channelsParkedEvents: parkedEventsOf('channels'),
};
