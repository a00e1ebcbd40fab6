import { parkedEventsOf } from '#lib/contracts';
import { articles, markdown } from './articles.js';
import { adminSites, sites } from './sites.js';

export const contentApi = {
  articles,
  markdown,
  sites,
  adminSites,
  contentParkedEvents: parkedEventsOf('content'),
};
