import { chooseExtensions, type Extension, extensionsIn, MANIFEST_FILE, readManifest } from '#lib/manifest';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Plan } from './plan.js';

// Not through libs/embedded, which the image of `setup` does without.
const SHIPPED = fileURLToPath(new URL('../../../../services', import.meta.url));

/** A setting of `setup broker`. */
const NAMES = 'setup/RETINUE_BROKER_EXTENSIONS';
const COPIES = 'extensions';

const copyFile = (name: string): string => join(COPIES, name, MANIFEST_FILE);

/** Any of three traces keeps an extension, so that the loss of one file withdraws none. */
function namesSoFar(plan: Plan, shipped: Extension[]): string[] {
  const listed = (plan.read(NAMES) ?? '').split(',').flatMap((name) => name.trim() || []);
  const withCredential = shipped.map(({ name }) => name).filter((name) => plan.has(`${name}/NATS_URL`));
  const copied = plan.namesIn(COPIES).filter((name) => plan.has(copyFile(name)));
  return [...new Set([...listed, ...withCredential, ...copied])];
}

/**
 * The extensions of the deployment after this run. One that ships gets this release's grants. Any other keeps those of
 * the manifest that it was added with, until its folder is given again.
 */
export function planExtensions(plan: Plan): Extension[] {
  const { out, addExtensions, removeExtension: removed = [] } = plan.options;
  const shipped = extensionsIn(SHIPPED);
  const added = addExtensions === undefined ? [] : chooseExtensions(shipped, addExtensions, '--add-extensions').chosen;
  const before = namesSoFar(plan, shipped);

  for (const name of removed) {
    if (!before.includes(name)) throw new Error(`${out} has no extension named ${name}.`);
    if (added.some((each) => each.name === name)) throw new Error(`${name} cannot be both added and removed.`);
    // Its DATABASE_URL stays, as its database does.
    plan.removals.push(`${name}/NATS_URL`, copyFile(name));
  }
  for (const extension of added.filter((each) => !shipped.some(({ folder }) => folder === each.folder))) {
    const { folder: _, ...manifest } = extension;
    plan.files.set(copyFile(extension.name), JSON.stringify(manifest, null, 2));
  }

  function manifestOf(name: string): Extension {
    const copy = () => (plan.has(copyFile(name)) ? readManifest(join(out, COPIES, name)) : undefined);
    const found = added.find((each) => each.name === name) ?? copy() ?? shipped.find((each) => each.name === name);
    if (found?.name === name) return found;
    throw new Error(
      `${join(out, copyFile(name))} is not there for ${name}. Give its folder to --add-extensions, or its name to --remove-extension.`,
    );
  }
  const names = [...new Set([...before, ...added.map(({ name }) => name)])].filter((name) => !removed.includes(name));
  if (names.length > 0) plan.files.set(NAMES, names.sort().join());
  else plan.removals.push(NAMES);
  return names.map(manifestOf);
}
