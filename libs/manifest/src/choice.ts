import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { type Extension, ExtensionError, MANIFEST_FILE, readManifest } from './manifest.js';

export const EXTENSIONS_SETTING = 'RETINUE_EXTENSIONS';
const MAX_EXTENSIONS = 20;

export interface Choice {
  /** Those that ship with Retinue, and those whose folders are named. Each gets a NATS user. */
  installed: Extension[];
  chosen: Extension[];
}

/** The extensions in the folders of `services`, by name. */
export function extensionsIn(services: string): Extension[] {
  const folders = existsSync(services) ? readdirSync(services).sort() : [];
  return folders
    .map((name) => join(services, name))
    .filter((folder) => existsSync(join(folder, MANIFEST_FILE)))
    .map(readManifest);
}

/** Reads a list of `all`, names of those that ship and paths of folders, or else `off`. Empty text is `all`. */
export function chooseExtensions(
  shipped: Extension[],
  text = '',
  source = `The setting ${EXTENSIONS_SETTING}`,
): Choice {
  const refuse = (why: string): never => {
    throw new ExtensionError(`${source} ${why}.`);
  };
  const items = text.split(',').flatMap((item) => item.trim() || []);
  if (items.includes('off'))
    return items.length === 1 ? { installed: shipped, chosen: [] } : refuse('has "off" and more');
  if (items.length > MAX_EXTENSIONS) refuse(`names more than ${MAX_EXTENSIONS} extensions`);

  const names = ['all', 'off', ...shipped.map(({ name }) => name)].join(', ');
  const named = (items.length > 0 ? items : ['all']).flatMap((item) => {
    if (item === 'all') return shipped;
    if (item.includes('/')) return readManifest(item);
    return (
      shipped.find(({ name }) => name === item) ??
      refuse(`has "${item.slice(0, 40)}", which is none of ${names}. A folder's path needs a slash, as in ./mine`)
    );
  });

  const once = (all: Extension[]): Extension[] => [...new Map(all.map((each) => [each.folder, each])).values()];
  const installed = once([...shipped, ...named]);
  const twin = installed.find(({ name }, at) => installed.findIndex((other) => other.name === name) < at);
  if (twin) refuse(`has a second extension named ${twin.name}, in ${twin.folder}`);
  return { installed, chosen: once(named) };
}
