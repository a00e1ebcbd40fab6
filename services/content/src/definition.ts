import { readManifest } from '#lib/manifest';
import { partsOf, type ServiceDefinition } from '#lib/service';
import { contentApi } from './api/index.js';
import { writing } from './articles/articles.feature.js';
import { attaching } from './attachments/attachments.feature.js';
import { COMMENT_EVENTS } from './comments/comment-events.js';
import { commenting } from './comments/comments.feature.js';
import { editorial } from './editorial/editorial.feature.js';
import { WORKFLOW_EVENTS } from './editorial/workflow-events.js';
import { feeds } from './feeds/feeds.feature.js';
import { WRITING_EVENTS } from './happenings.js';
import { publicSites } from './reader/reader.feature.js';
import { roles } from './roles.js';
import { templates } from './templates.js';

export const definition: ServiceDefinition = {
  name: 'content',
  extension: {
    manifest: readManifest(new URL('..', import.meta.url)),
    console: new URL('../console/dist', import.meta.url),
    roles,
    templates,
    events: [...WRITING_EVENTS, ...COMMENT_EVENTS, ...WORKFLOW_EVENTS],
  },
  api: contentApi,
  ...partsOf([writing, attaching, commenting, editorial, publicSites, feeds]),
};
