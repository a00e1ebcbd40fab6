import { randomUUID } from 'node:crypto';
import { closeSync, constants, fstatSync, read, type Stats } from 'node:fs';
import { type FileHandle, lstat, open, rename, rm } from 'node:fs/promises';
import { promisify } from 'node:util';
import { type Folder, type Name, openDescriptor } from './folder.js';
import { ignoring, unusable } from './workspace.error.js';

export const PARTIAL = '.retinue-partial-';
export const PERMISSIONS = 0o777;

/** Opening a FIFO would otherwise wait for its other end. */
const SAFELY = constants.O_NOFOLLOW | constants.O_NONBLOCK;

const readInto = promisify(read);

export const statusOf = (folder: Folder, name: Name): Promise<Stats | undefined> =>
  lstat(folder.at(name)).catch(ignoring('ENOENT'));

/** A command can set any time, and ISO 8601 has four digits for the year. */
export const modifiedAt = ({ mtimeMs }: Stats): Date =>
  new Date(Math.min(Math.max(mtimeMs, Date.UTC(1000, 0)), Date.UTC(9999, 0)));

function requireRegular(stats: Stats, path: string): void {
  if (!stats.isFile()) throw unusable(path, stats.isDirectory() ? 'is a folder' : 'is not a regular file');
}

export async function readRegular(folder: Folder, name: Name, path: string, limit: number): Promise<Uint8Array> {
  const file = await openDescriptor(folder.at(name), constants.O_RDONLY | SAFELY);
  // Once the file is open, neither its status nor closing it waits for the disk.
  try {
    const stats = fstatSync(file);
    requireRegular(stats, path);
    if (stats.size > limit) throw unusable(path, `is larger than ${limit} bytes`);
    const { buffer, bytesRead } = await readInto(file, Buffer.allocUnsafe(stats.size), 0, stats.size, 0);
    return buffer.subarray(0, bytesRead);
  } finally {
    closeSync(file);
  }
}

/** For reading. Its caller closes it. */
export async function openRegular(
  location: Name,
  path: string,
  limit: number,
): Promise<{ file: FileHandle; size: number }> {
  const file = await open(location, constants.O_RDONLY | SAFELY);
  try {
    const stats = await file.stat();
    requireRegular(stats, path);
    if (stats.size > limit) throw unusable(path, `is larger than ${limit} bytes`);
    return { file, size: stats.size };
  } catch (error) {
    await file.close();
    throw error;
  }
}

export async function withRegular<T>(
  location: Name,
  path: string,
  flags: number,
  work: (file: FileHandle, stats: Stats) => Promise<T>,
): Promise<T> {
  const file = await open(location, flags | SAFELY);
  try {
    const stats = await file.stat();
    requireRegular(stats, path);
    return await work(file, stats);
  } finally {
    await file.close();
  }
}

/** A reader sees the old file or the new one, never a part. */
export async function replace(folder: Folder, name: Name, content: string | Uint8Array, mode?: number): Promise<void> {
  const partial = folder.at(PARTIAL + randomUUID());
  const file = await open(partial, 'wx');
  try {
    await file.writeFile(content);
    if (mode !== undefined) await file.chmod(mode & PERMISSIONS);
    await file.datasync();
    await rename(partial, folder.at(name));
  } catch (error) {
    await rm(partial, { force: true });
    throw error;
  } finally {
    await file.close();
  }
}
