import { parkedEventsOf } from '#lib/contracts';
import { bots } from './bots.js';

export const channelsApi = {
  bots,
  channelsParkedEvents: parkedEventsOf('channels'),
};
