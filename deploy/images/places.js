// What each module finds from its own place, with `import.meta`, where a bundler cannot follow it.
// An image gets what the modules in its bundle name here, and packing stops at a module that is missing.
//   files     are copied, to the same path
//   programs  are bundled, to the same path
//   packages  are copied with their dependencies; or, with a pattern, only the files that match
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

const SERVICES = join(import.meta.dirname, '../../services');
const MANIFESTS = readdirSync(SERVICES)
  .filter((name) => existsSync(join(SERVICES, name, 'extension.json')))
  .map((name) => `services/${name}/extension.json`);

const FONTS = ['', '-arabic', '-hebrew', '-thai', '-sc', '-jp', '-kr'].map(
  (script) => `@fontsource-variable/noto-sans${script}`,
);

/** Every image has a package.json with the version, and the root that it marks. */
const ROOT_ONLY = {};

export const PLACES = {
  'libs/toolkit/src/sandbox/walls.ts': ROOT_ONLY,
  'libs/toolkit/src/web/page-reader.ts': { programs: ['libs/toolkit/dist/web/page.process.js'] },
  'libs/toolkit/src/workspace/workspace.ts': { files: ['libs/toolkit/skills'] },
  'libs/embedded/src/checkout.ts': ROOT_ONLY,
  'libs/cli/src/program.ts': ROOT_ONLY,
  'libs/cli/src/setup/extensions.ts': { files: MANIFESTS },

  'services/billing/src/invoices/pdf/fonts.ts': {
    packages: FONTS.map((name) => [name, /^unicode\.json$|-wght-normal\.woff2$/]),
  },
  'services/billing/src/invoices/pdf/print.ts': { programs: ['services/billing/dist/invoices/pdf/print.thread.js'] },

  'services/channels/src/definition.ts': {
    files: ['services/channels/extension.json', 'services/channels/console/dist'],
  },
  'services/content/src/definition.ts': { files: ['services/content/extension.json', 'services/content/console/dist'] },
  'services/content/src/markdown/markdown.ts': { programs: ['services/content/dist/markdown/render.thread.js'] },
  'services/content/src/templates.ts': { files: ['services/content/templates'] },

  'services/gateway/src/docs/docs.controller.ts': {
    packages: [['swagger-ui-dist', /^swagger-ui(\.css|-bundle\.js)$/]],
  },
  'services/gateway/src/gateway.settings.ts': { files: ['services/console/dist'] },
  'services/gateway/src/mcp/mcp.server.ts': ROOT_ONLY,

  'services/identity/src/oauth/provider/library.ts': { packages: [['oidc-provider']] },

  'services/orchestrator/src/memory/documents/document-reader.ts': {
    programs: ['services/orchestrator/dist/memory/documents/reader.process.js'],
  },
  'services/orchestrator/src/memory/documents/reader.process.ts': {
    programs: ['services/orchestrator/dist/memory/documents/reader.thread.js'],
  },
  'services/orchestrator/src/templates/examples.ts': { files: ['examples'] },

  'services/tools/src/server.ts': ROOT_ONLY,
};
