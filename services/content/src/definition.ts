import { readManifest } from '#lib/manifest';
import { partsOf, type ServiceDefinition } from '#lib/service';
import { contentApi } from './api/index.js';

export const definition: ServiceDefinition = {
  name: 'content',
  extension: {
    manifest: readManifest(new URL('..', import.meta.url)),
    console: new URL('../console/dist', import.meta.url),
  },
  api: contentApi,
  ...partsOf([]),
};
