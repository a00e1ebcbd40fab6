import { operationsOf } from '#lib/contracts';
import { shippedExtensions } from '#lib/embedded';
import { join } from 'node:path';

/** Each extension that ships, with the operations that its `src/api/index.ts` exports as `NAMEApi`. */
export const extensions = [];
for (const { name, folder } of shippedExtensions()) {
  const api = (await import(join(folder, 'src/api/index.js')))[`${name}Api`];
  extensions.push({ name, folder, api, operations: operationsOf(api) });
}
