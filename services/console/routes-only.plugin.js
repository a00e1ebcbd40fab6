import { join } from 'node:path';
import { parseSync, runnerImport } from 'vite';

const LIBS = join(import.meta.dirname, '../../libs');
const CONTRACTS = join(LIBS, 'contracts/src');
const API = join(CONTRACTS, 'api.ts');
const FOR_SERVERS = new Set(['input', 'output', 'example', 'summary', 'description', 'audit', 'checks']);

/** Marks each of a file's constants as free of effects, so that a schema which no page uses is dropped, and Zod with it. */
function droppable(code, id) {
  const values = parseSync(id, code)
    .program.body.flatMap((statement) => (statement.declaration ?? statement).declarations ?? [])
    .flatMap(({ init }) => (init && !/Literal|Function/.test(init.type) ? init : []));
  return values.reduceRight(
    (text, { start, end }) =>
      `${text.slice(0, start)}/* @__PURE__ */ (() => (${text.slice(start, end)}))()${text.slice(end)}`,
    code,
  );
}

/**
 * Gives the browser each operation's route and access rule, without its schemas and prose. Those grow with every
 * operation, and the client sends its input unchecked. A contract's file is bundled only if a page imports from it.
 */
export const routesOnly = () => ({
  name: 'routes-only',
  enforce: 'pre',
  async load(id) {
    if (id !== API) return null;
    const alias = [{ find: /^#lib\/(.+)$/, replacement: join(LIBS, '$1/src/index.ts') }];
    const { module } = await runnerImport(API, { resolve: { alias } });
    const withoutSchemas = (operation) => Object.entries(operation).filter(([field]) => !FOR_SERVERS.has(field));
    const routes = JSON.stringify(module.api, (_, value) =>
      value?.input && value.method ? Object.fromEntries(withoutSchemas(value)) : value,
    );
    return `export const api = ${routes};`;
  },
  generateBundle(_, bundle) {
    // It weighs 20 kB, and tries `eval`, which the content security policy refuses.
    if (Object.values(bundle).some(({ code }) => code?.includes('_zod')))
      this.error('Zod is in the bundle. A page may import types and plain constants of the contracts, but no schema.');
  },
  transform: (code, id) =>
    id.startsWith(CONTRACTS) ? { code: droppable(code, id), map: null, moduleSideEffects: false } : null,
});
