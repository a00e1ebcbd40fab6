import { readManifest } from '#lib/manifest';
import { partsOf, type ServiceDefinition } from '#lib/service';
import { contentApi } from './api/index.js';
import { writing } from './articles/articles.feature.js';
import { WRITING_EVENTS } from './happenings.js';
import { roles } from './roles.js';

export const definition: ServiceDefinition = {
  name: 'content',
  extension: {
    manifest: readManifest(new URL('..', import.meta.url)),
    console: new URL('../console/dist', import.meta.url),
    roles,
    events: [...WRITING_EVENTS],
  },
  api: contentApi,
  ...partsOf([writing]),
};
