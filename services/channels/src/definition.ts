import { readManifest } from '#lib/manifest';
import { partsOf, type ServiceDefinition } from '#lib/service';
import { channelsApi } from './api/index.js';
import { chat } from './chat/chat.feature.js';
import { webhooks } from './webhooks/webhooks.feature.js';

export const definition: ServiceDefinition = {
  name: 'channels',
  extension: {
    manifest: readManifest(new URL('..', import.meta.url)),
    console: new URL('../console/dist', import.meta.url),
    roles: { developer: ['webhook:*'] },
  },
  api: channelsApi,
  ...partsOf([chat, webhooks]),
};
