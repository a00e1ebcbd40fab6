// Builds the pages in an extension's console/ folder, from which it is run, into console/dist.
import tailwindcss from '@tailwindcss/vite';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { defaultClientConditions, defineConfig } from 'vite';
import { CORE_API, evaluate, routesIn, routesOnly } from '../routes-only.plugin.js';
import { borrowed, borrowing } from './borrowed.plugin.js';

const folder = process.cwd();
const { name } = JSON.parse(readFileSync(join(folder, '../extension.json'), 'utf8'));
const CORE = join(import.meta.dirname, '../src');
const [API, SECTIONS] = [join(folder, '../src/api/index.ts'), join(folder, 'sections.ts')];

// None of these is a file. Tailwind needs its sheet to have a place.
const [ENTRY, OUTLINE, SHEET] = ['.entry.js', '.outline.js', '.utilities.css'].map((file) => join(folder, file));

const features = readdirSync(folder)
  .map((feature) => join(folder, feature, 'routes.ts'))
  .filter((path) => existsSync(path));
const quoted = JSON.stringify;
const ROUTES = `
  ${features.map((path, index) => `import { routes as routes${index} } from ${quoted(path)};`).join('\n')}
  const routes = [${features.map((_, index) => `...routes${index}`).join()}];`;

const SOURCES = {
  [ENTRY]: `
    import ${quoted(SHEET)};
    ${ROUTES}
    const load = async (route) => [route.path, (await route.load()).default];
    export const pages = Object.fromEntries(await Promise.all(routes.map(load)));`,
  [OUTLINE]: `
    ${ROUTES}
    export { routes };
    export * as index from ${quoted(API)};
    export { CONSOLE_HOST_VERSION as host } from '#lib/contracts';
    ${existsSync(SECTIONS) ? `export { sections } from ${quoted(SECTIONS)};` : ''}`,
  // Of two utilities the later wins, so this sheet's `hidden` would beat the console's `md:flex`. It therefore applies
  // only inside the extension's page, and has the utilities of the kit too, in their order among its own.
  [SHEET]: `
    @reference ${quoted(join(CORE, 'styles.css'))};
    @source './**/*.{ts,tsx}';
    @source ${quoted(join(CORE, 'ui'))};
    @layer utilities {
      :where([data-extension='${name}']) {
        @tailwind utilities source(none);
      }
    }`,
};

const sources = {
  name: 'sources',
  enforce: 'pre',
  resolveId: (id) => (id in SOURCES ? id : null),
  load: (id) => SOURCES[id] ?? null,
};

const { index, routes, host, sections = [] } = await evaluate(OUTLINE, [sources]);

/** What the extension announces, so that the console knows its pages without loading them. */
const outline = {
  name: 'outline',
  generateBundle() {
    const pages = routes.map(({ needs, ...page }) => ({ ...page, needs: [needs].flat().map(({ id }) => id) }));
    this.emitFile({ type: 'asset', fileName: 'pages.json', source: JSON.stringify({ host, sections, pages }) });
  },
};

const passedOn = readFileSync(API, 'utf8').match(/^export \* from .+$/gm) ?? [];

export default defineConfig({
  root: folder,
  base: './',
  publicDir: false,
  plugins: [
    sources,
    borrowed(),
    routesOnly({ [CORE_API]: () => borrowing(['api']), [API]: () => [routesIn(index), ...passedOn].join('\n') }),
    tailwindcss(),
    outline,
  ],
  resolve: { conditions: ['retinue-source', ...defaultClientConditions] },
  oxc: { jsx: { runtime: 'automatic', development: false } },
  build: {
    assetsInlineLimit: 0,
    cssCodeSplit: false,
    modulePreload: false,
    reportCompressedSize: false,
    rolldownOptions: {
      input: ENTRY,
      // "use client" means nothing here.
      onLog: (level, log, report) => log.code === 'MODULE_LEVEL_DIRECTIVE' || report(level, log),
      preserveEntrySignatures: 'strict',
      output: {
        // One file, so that a tab which has it needs nothing more from an extension that stops or is upgraded.
        codeSplitting: false,
        entryFileNames: 'pages.js',
        assetFileNames: ({ names }) => (names[0].endsWith('.css') ? 'pages.css' : '[name]-[hash][extname]'),
      },
    },
  },
});
