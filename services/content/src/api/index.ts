import { parkedEventsOf } from '#lib/contracts';
import { articles, markdown } from './articles.js';
import { attachments } from './attachments.js';
import { comments } from './comments.js';
import { reader } from './reader.js';
import { categories, tags } from './categories.js';
import { articleFeeds } from './feeds.js';
import { pages } from './pages.js';
import { adminSites, sites } from './sites.js';
import { workflows } from './workflows.js';

export const contentApi = {
  articles,
  articleFeeds,
  markdown,
  categories,
  tags,
  pages,
  sites,
  adminSites,
  attachments,
  comments,
  workflows,
  reader,
  contentParkedEvents: parkedEventsOf('content'),
};
