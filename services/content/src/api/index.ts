import { parkedEventsOf } from '#lib/contracts';

export const contentApi = {
  contentParkedEvents: parkedEventsOf('content'),
};
