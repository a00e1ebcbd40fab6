import { inTurn } from '#lib/runtime';
import { randomUUID } from 'node:crypto';
import { constants, type Stats } from 'node:fs';
import { lstat, mkdir, readlink, rename, rmdir } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { type Address, addressOf, type Area, type AreaName, areaOf, pathOf } from './areas.js';
import { decoded } from './decoded.js';
import { reopenRoot } from './folder.js';
import { type Approach, type Place, reach } from './place.js';
import { modifiedAt, openRegular, PARTIAL, readRegular, replace, statusOf, withRegular } from './regular-file.js';
import { copyTree, removeTree } from './trees.js';
import { claim, counted, DEFAULT_AREA_MIB, MIB, sizeOf, usageOf } from './usage.js';
import { type Kind, kindOf, type Next, walk } from './walk.js';
import { codeOf, explained, ignoring, unusable, WorkspaceError } from './workspace.error.js';

export const MAX_TEXT_BYTES = MIB;
export const MAX_LISTED_FILES = 10_000;

const BUILT_IN_SKILLS = areaOf('builtInSkills', fileURLToPath(new URL('../../skills', import.meta.url)));

export interface WorkspaceFile {
  path: string;
  size: number;
  modified_at: Date;
}

/** What a walk meets. Its functions work only during the visit. */
export interface Entry {
  path: string;
  /** From where the walk began. */
  names: string[];
  kind: Kind;
  status(): Promise<Stats | undefined>;
  bytes(limit: number): Promise<Uint8Array>;
}

export interface WorkspaceOptions {
  /** The host's folder for `~`. */
  private?: string;
  /** The host's folder of the agent's skills. */
  agentSkills?: string;
  /** For the shared area, and again for the private one. It may be `Infinity`. */
  maxBytes?: number;
}

interface Transfer {
  /** Replace a file. A folder is never replaced. */
  overwrite?: boolean;
  signal?: AbortSignal;
}

const keyOf = ({ area, names }: Address): string => [area.root, ...names, ''].join('/');

/** The files that one person's work may reach. No path leads out, by `..`, by a link or by a shared prefix. */
export class Workspace {
  readonly areas: readonly Area[];
  readonly maxBytes: number;

  /** No root holds a link. They need not exist. */
  constructor(root: string, options: WorkspaceOptions = {}) {
    const others = (['private', 'agentSkills'] as const).flatMap((name) =>
      options[name] ? [areaOf(name, options[name])] : [],
    );
    this.areas = [areaOf('shared', root), ...others, BUILT_IN_SKILLS];
    this.maxBytes = options.maxBytes ?? DEFAULT_AREA_MIB * MIB;
  }

  has(name: AreaName): boolean {
    return this.areas.some((area) => area.name === name);
  }

  areaOf(path: string): AreaName {
    return addressOf(this.areas, path).area.name;
  }

  /** All that a sandbox may mount, each made if need be. Never mount a folder below a root: it could be a link. */
  async mounts(): Promise<readonly Area[]> {
    await Promise.all(this.areas.map(({ root }) => mkdir(root, { recursive: true, mode: 0o700 })));
    for (const { root, writable } of this.areas) if (writable) await reopenRoot(root);
    return this.areas;
  }

  /** The absolute path that a sandbox has for this one. Throws if it is outside. Links are the sandbox's to follow. */
  inSandbox(path: string): string {
    const { area, names } = addressOf(this.areas, path);
    return [area.mount, ...names].join('/');
  }

  /** The bytes that count against `maxBytes` in a path's area, measured now, as far as twice the limit. */
  usage(path = '.'): Promise<number> {
    return usageOf(addressOf(this.areas, path).area, this.maxBytes);
  }

  /** Throws if an area is over its limit, by a measure of at most 30 seconds ago. */
  async requireRoom(): Promise<void> {
    for (const area of this.areas) if (area.writable) await claim(area, 0, this.maxBytes);
  }

  async read(path: string): Promise<string> {
    return decoded(await this.bytes(path, MAX_TEXT_BYTES), path);
  }

  bytes(path: string, limit: number): Promise<Uint8Array> {
    return this.at(path, { link: 'follow-on-failure' }, ({ folder, name }) => readRegular(folder, name, path, limit));
  }

  /** A file of any size, as it is read. What is added to it meanwhile is left out. */
  async *pieces(path: string, limit: number): AsyncGenerator<Uint8Array> {
    const how = { link: 'follow-on-failure' } as const;
    const { file, size } = await this.at(path, how, ({ folder, name }) => openRegular(folder.at(name), path, limit));
    try {
      if (size > 0) yield* file.createReadStream({ end: size - 1, autoClose: false });
    } finally {
      await file.close();
    }
  }

  /** Of a link itself, with its target, unless it is to be followed. */
  status(path: string, link: 'keep' | 'follow' = 'keep'): Promise<{ stats: Stats; kind: Kind; target?: string }> {
    return this.at(path, { link, make: addressOf(this.areas, path).names.length === 0 }, async ({ folder, name }) => {
      const stats = await lstat(folder.at(name));
      const target = stats.isSymbolicLink() ? await readlink(folder.at(name)) : undefined;
      return { stats, kind: kindOf(stats), target };
    });
  }

  /** A reader sees the old file or the new one, never a part. It keeps its mode. Resolves to the size in bytes. */
  async write(path: string, content: string | Uint8Array, mode?: number): Promise<number> {
    const size = Buffer.byteLength(content);
    if (typeof content === 'string' && size > MAX_TEXT_BYTES)
      throw new WorkspaceError('unusable', `A text file holds at most ${MAX_TEXT_BYTES} bytes.`);
    if (path.endsWith('/')) throw unusable(path, 'is a folder');
    await this.changing(path, { link: 'follow', make: true }, (place) => this.put(place, path, content, mode));
    return size;
  }

  /** Changes to one file take turns, so that agents working side by side lose none. */
  update(path: string, limit: number, change: (bytes: Uint8Array) => Uint8Array): Promise<void> {
    return this.changing(path, { link: 'follow' }, async (place) =>
      this.put(place, path, change(await readRegular(place.folder, place.name, path, limit))),
    );
  }

  /** In place, so a command that has the file open keeps writing to it. `more` is given what is there. */
  append(path: string, limit: number, more: (bytes: Uint8Array) => Uint8Array): Promise<void> {
    const flags = constants.O_WRONLY | constants.O_APPEND | constants.O_CREAT;
    return this.changing(path, { link: 'follow', make: true }, async ({ area, folder, name }) => {
      const present = await readRegular(folder, name, path, limit).catch(ignoring('ENOENT'));
      const added = more(present ?? new Uint8Array());
      await claim(area, present ? added.length : counted(added.length), this.maxBytes);
      await withRegular(folder.at(name), path, flags, (file) => file.appendFile(added).then(() => file.datasync()));
    });
  }

  /** Resolves to false if it was there. */
  makeFolder(path: string): Promise<boolean> {
    return this.changing(path, { link: 'follow', make: true }, async ({ area, folder, name }) => {
      if ((await statusOf(folder, name))?.isDirectory()) return false;
      await claim(area, counted(0), this.maxBytes);
      await mkdir(folder.at(name));
      return true;
    });
  }

  /** A link is removed, and never its target. */
  remove(path: string, { recursive = false } = {}): Promise<void> {
    return this.changing(path, { link: 'keep' }, async (place) => {
      if (place.names.length === 0) throw unusable(path, 'is the whole area, which cannot be deleted');
      const isFolder = (await lstat(place.folder.at(place.name))).isDirectory();
      await (isFolder && !recursive ? rmdir(place.folder.at(place.name)) : removeTree(place));
    });
  }

  /** The copy appears whole, or not at all. */
  copy(from: string, to: string, options: Transfer = {}): Promise<void> {
    return this.between(from, to, 'follow', options, async (source, target) => {
      await claim(target.area, await sizeOf(source, this.maxBytes), this.maxBytes);
      await this.duplicate(source, target, from, options.signal);
    });
  }

  async move(from: string, to: string, options: Transfer = {}): Promise<void> {
    if (this.writable(from).names.length === 0) throw unusable(from, 'is the whole area, which cannot be moved');
    await this.between(from, to, 'keep', options, async (source, target) => {
      if (source.area !== target.area) await claim(target.area, await sizeOf(source, this.maxBytes), this.maxBytes);
      try {
        await rename(source.folder.at(source.name), target.folder.at(target.name));
      } catch (error) {
        if (codeOf(error) !== 'EXDEV') throw error;
        await this.duplicate(source, target, from, options.signal);
        await removeTree(source);
      }
    });
  }

  /** Visits what is below a folder, by name and depth first. Links are not followed. False if it was stopped. */
  walk(path: string, visit: (entry: Entry) => Next | Promise<Next>): Promise<boolean> {
    return this.at(path, { link: 'follow' }, async ({ area, names: above, folder, name }) => {
      const stats = await statusOf(folder, name);
      if (!stats && above.length === 0) return true;
      if (!stats) throw new WorkspaceError('missing', `There is no folder "${path}".`);
      if (!stats.isDirectory()) throw unusable(path, 'is not a folder');
      return folder.within(name, (start) =>
        walk(start, ({ folder, name, names, kind }) => {
          if (names.at(-1)?.startsWith(PARTIAL)) return 'skip';
          const path = pathOf({ area, names: [...above, ...names] });
          const status = () => statusOf(folder, name).catch(ignoring('EACCES'));
          const bytes = (limit: number) =>
            readRegular(folder, name, path, limit).catch((error: unknown) => {
              throw explained(path, error);
            });
          return visit({ path, names, kind, status, bytes });
        }),
      );
    });
  }

  /** The regular files below a folder, by path, without those of `.git` folders. */
  async list(folder = '.'): Promise<WorkspaceFile[]> {
    const files: WorkspaceFile[] = [];
    await this.walk(folder, async ({ path, names, kind, status }) => {
      if (kind === 'folder') return names.at(-1) === '.git' ? 'skip' : 'go';
      const stats = kind === 'file' && (await status());
      if (stats) files.push({ path, size: stats.size, modified_at: modifiedAt(stats) });
      return files.length < MAX_LISTED_FILES ? 'go' : 'stop';
    });
    return files.sort((a, b) => (a.path < b.path ? -1 : 1));
  }

  private async at<T>(path: string, how: Approach, work: (place: Place) => Promise<T>): Promise<T> {
    return reach(addressOf(this.areas, path), path, how, work);
  }

  private writable(path: string): Address {
    const address = addressOf(this.areas, path);
    if (!address.area.writable) throw unusable(path, 'can only be read');
    return address;
  }

  private async changing<T>(path: string, how: Approach, work: (place: Place) => Promise<T>): Promise<T> {
    return reach(this.writable(path), path, how, (place) => inTurn(keyOf(place), () => work(place)));
  }

  private async put({ area, folder, name }: Place, path: string, content: string | Uint8Array, mode?: number) {
    const old = await statusOf(folder, name);
    if (old?.isDirectory()) throw unusable(path, 'is a folder');
    const growth = counted(Buffer.byteLength(content)) - (old ? counted(old.size) : 0);
    if (growth > 0) await claim(area, growth, this.maxBytes);
    await replace(folder, name, content, mode ?? (old?.isFile() ? old.mode : undefined));
  }

  private between(
    from: string,
    to: string,
    link: 'keep' | 'follow',
    { overwrite }: Transfer,
    work: (source: Place, target: Place) => Promise<void>,
  ): Promise<void> {
    return this.at(from, { link }, async (source) => {
      const isFolder = (await lstat(source.folder.at(source.name))).isDirectory();
      const requireApart = (target: Address): void => {
        if (keyOf(target).startsWith(keyOf(source))) throw unusable(to, `is "${from}" itself, or inside it`);
      };
      // Before its folders are made, and again once its links are known.
      requireApart(addressOf(this.areas, to));
      await this.changing(to, { link: 'keep', make: true }, async (target) => {
        requireApart(target);
        const present = await statusOf(target.folder, target.name);
        if (present?.isDirectory() || (to.endsWith('/') && !isFolder))
          throw unusable(to, 'is a folder. Give the whole new path, with the name at its end');
        if (present && (isFolder || !overwrite))
          throw unusable(to, `exists. ${isFolder ? 'Delete it first' : 'Set overwrite to replace it'}`);
        await work(source, target);
      });
    });
  }

  private async duplicate(source: Place, target: Place, path: string, signal?: AbortSignal): Promise<void> {
    const partial = { folder: target.folder, name: PARTIAL + randomUUID() };
    try {
      await copyTree(source, partial, path, signal);
      await rename(partial.folder.at(partial.name), target.folder.at(target.name));
    } catch (error) {
      await removeTree(partial);
      throw error;
    }
  }
}
