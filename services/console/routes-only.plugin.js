import { dirname, join, sep } from 'node:path';
import { parseSync, runnerImport } from 'vite';

const LIBS = join(import.meta.dirname, '../../libs');
const CONTRACTS = join(LIBS, 'contracts/src');
export const CORE_API = join(CONTRACTS, 'api.ts');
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

/** Runs a module of the source, and gives its exports. */
export async function evaluate(id, plugins = []) {
  const alias = [{ find: /^#lib\/(.+)$/, replacement: join(LIBS, '$1/src/index.ts') }];
  return (await runnerImport(id, { resolve: { alias }, plugins })).module;
}

const isOperation = (value) => Boolean(value?.input && value.method);
const holdsGroups = (value) => Object.values(value ?? {}).some((group) => Object.values(group ?? {}).some(isOperation));
const withoutSchemas = (_, value) =>
  isOperation(value) ? Object.fromEntries(Object.entries(value).filter(([field]) => !FOR_SERVERS.has(field))) : value;

/** A module with those of the exports that hold groups of operations. */
export const routesIn = (exports) =>
  Object.entries(exports)
    .filter(([, value]) => holdsGroups(value))
    .map(([name, groups]) => `export const ${name} = ${JSON.stringify(groups, withoutSchemas)};`)
    .join('\n');

/**
 * Gives the browser each operation's route and access rule, without its schemas and prose. Those grow with every
 * operation, and the client sends its input unchecked. A contract's file is bundled only if a page imports from it.
 * `indexes` has, for each file that lists operations, a function that gives the code to stand for it.
 */
export const routesOnly = (indexes = { [CORE_API]: async () => routesIn(await evaluate(CORE_API)) }) => ({
  name: 'routes-only',
  enforce: 'pre',
  load: (id) => indexes[id]?.() ?? null,
  generateBundle(_, bundle) {
    // It weighs 20 kB, and tries `eval`, which the content security policy refuses.
    if (Object.values(bundle).some(({ code }) => code?.includes('_zod')))
      this.error('Zod is in the bundle. A page may import types and plain constants of the contracts, but no schema.');
  },
  transform: (code, id) =>
    Object.keys(indexes).some((index) => id.startsWith(dirname(index) + sep))
      ? { code: droppable(code, id), map: null, moduleSideEffects: false }
      : null,
});
