import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as React from 'react';
import { parseSync } from 'vite';

const HOST = 'globalThis.retinueConsole';
const PREFIX = '\0borrowed:';

/** The values that one of the host's files exports, each with the module that it is from. */
function lentBy(file) {
  const path = join(import.meta.dirname, '../src/host', file);
  return parseSync(path, readFileSync(path, 'utf8'))
    .module.staticExports.flatMap(({ entries }) => entries)
    .filter(({ isType }) => !isType)
    .map(({ exportName, moduleRequest }) => ({ name: exportName.name, from: moduleRequest.value }));
}

/** What is not used is dropped. */
export const borrowing = (names, holder = HOST) =>
  names.map((name) => `export const ${name} = /* @__PURE__ */ (() => ${holder}.${name})();`).join('\n');

/** Takes these modules from the console at run time. An import of a name that it does not lend fails the build. */
export function borrowed() {
  const libraries = lentBy('libraries.ts');
  const ofReact = Object.keys(React).filter((name) => /^[a-z]+$/i.test(name) && name !== 'default');
  const modules = new Map([
    ['retinue/console', borrowing(lentBy('kit.ts').map(({ name }) => name))],
    ['react', `${borrowing(ofReact, `${HOST}.React`)}\nexport default ${HOST}.React;`],
    ['react/jsx-runtime', borrowing(['Fragment', 'jsx', 'jsxs'], `${HOST}.jsx`)],
    ...libraries.map(({ from }) => [
      from,
      borrowing(libraries.filter((each) => each.from === from).map(({ name }) => name)),
    ]),
  ]);
  return {
    name: 'borrowed',
    enforce: 'pre',
    resolveId: (id) => (modules.has(id) ? PREFIX + id : null),
    load: (id) => (id.startsWith(PREFIX) ? modules.get(id.slice(PREFIX.length)) : null),
  };
}
