import { parkedEventsOf } from '#lib/contracts';

export const channelsApi = {
  channelsParkedEvents: parkedEventsOf('channels'),
};
