import { operationsOf } from '#lib/contracts';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Each extension in services/, with its operations. */
export const shipped = [];
for (const name of readdirSync(join(ROOT, 'services'))) {
  const folder = join(ROOT, 'services', name);
  if (!existsSync(join(folder, 'extension.json'))) continue;
  const index = await import(join(folder, 'src/api/index.ts'));
  shipped.push({ name, folder, operations: operationsOf(index[`${name}Api`]) });
}

/** The text of each file under a folder that is neither built nor a spec, by its path. */
export function sourcesIn(folder) {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) return ['dist', 'node_modules'].includes(entry.name) ? [] : sourcesIn(path);
    const isSource = /(?<!\.spec|\.cases)\.(tsx?|c?js|json|proto|css|html|md|yaml)$/.test(entry.name);
    return isSource ? [[path, readFileSync(path, 'utf8')]] : [];
  });
}
