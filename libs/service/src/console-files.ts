import {
  api,
  type Api,
  ConsoleOffer,
  extensionPrefix,
  group,
  HttpAnswer,
  MAX_PROTOCOL_ANSWER_BYTES,
  notFound,
  operation,
  operationsOf,
} from '#lib/contracts';
import { log, messageOf } from '#lib/runtime';
import { decodeText } from '#lib/text';
import { Controller, Module, type Type } from '@nestjs/common';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { extname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { z } from 'zod';
import type { Call } from './call.js';
import { Handles } from './handles.js';

const [OUTLINE, MODULE, STYLESHEET] = ['pages.json', 'pages.js', 'pages.css'];
const MAX_FILES = 200;
const TYPES: Record<string, string | undefined> = {
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.png': 'image/png',
  '.jpg': 'image/jpeg',
  '.webp': 'image/webp',
  '.woff2': 'font/woff2',
};

interface File {
  type: string;
  bytes: Buffer;
  gzipped?: Promise<Buffer>;
}

/** They are held in memory, so that a build or an upgrade under a running process changes nothing that it has named. */
function filesIn(folder: string): Map<string, File> {
  const found = readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const type = TYPES[extname(entry.name)];
    return type && !entry.isDirectory() && !entry.name.startsWith('.') ? [{ name: entry.name, type }] : [];
  });
  if (found.length > MAX_FILES) throw new Error(`It has more than ${MAX_FILES} files.`);
  if (!found.some(({ name }) => name === MODULE)) throw new Error(`It has no ${MODULE}.`);
  return new Map(
    found
      .sort((a, b) => (a.name < b.name ? -1 : 1))
      .map(({ name, type }) => {
        const bytes = readFileSync(join(folder, name));
        if (bytes.length <= MAX_PROTOCOL_ANSWER_BYTES) return [name, { type, bytes }];
        throw new Error(`${name} has more than ${MAX_PROTOCOL_ANSWER_BYTES} bytes.`);
      }),
  );
}

function hashOf(files: Map<string, File>): string {
  const hash = createHash('sha256');
  for (const [name, { bytes }] of files) hash.update(`${name} ${bytes.length} `).update(bytes);
  return hash.digest('hex').slice(0, 16);
}

function outlineIn(folder: string): object {
  const bytes = readFileSync(join(folder, OUTLINE));
  try {
    return JSON.parse(decodeText(bytes)) as object;
  } catch (error) {
    throw new Error(`${OUTLINE} is not JSON: ${messageOf(error)}`, { cause: error });
  }
}

function offerIn(folder: string, base: string, hasStylesheet: boolean, own: Api): ConsoleOffer {
  const { data, error } = ConsoleOffer.safeParse({
    sections: [],
    ...outlineIn(folder),
    module: base + MODULE,
    stylesheet: hasStylesheet ? base + STYLESHEET : undefined,
  });
  if (error)
    throw new Error(error.issues.map(({ path, message }) => `${[OUTLINE, ...path].join(' ')}: ${message}`).join('; '));
  const ids = new Set([...operationsOf(api), ...operationsOf(own)].map(({ id }) => id));
  const unknown = data.pages.flatMap(({ needs }) => needs).find((id) => !ids.has(id));
  if (unknown) throw new Error(`A page needs ${unknown}, and there is no such operation.`);
  return data;
}

function serving(name: string, version: string, files: Map<string, File>): { api: Api; modules: Type[] } {
  const operations = group(name, `${name}Console`, {
    file: operation({
      method: 'GET',
      path: `${extensionPrefix(name)}console/{version}/{name}`,
      summary: `Get a file of the console pages of ${name}`,
      access: 'public',
      bare: true,
      protocol: { headers: ['accept-encoding'] },
      input: { version: z.string().max(100), name: z.string().max(200) },
      output: HttpAnswer,
    }),
  });

  @Controller()
  class ConsoleFileHandlers {
    @Handles(operations.file)
    async file({ input, http }: Call<typeof operations.file>) {
      const file = input.version === version ? files.get(input.name) : undefined;
      if (!file) throw notFound('file');
      const headers = {
        'content-type': file.type,
        'cache-control': 'public, max-age=31536000, immutable',
        vary: 'accept-encoding',
      };
      const takesGzip = /\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/i.test(http.headers['accept-encoding'] ?? '');
      if (!takesGzip || !/^text|xml$/.test(file.type)) return { status: 200, headers, body: file.bytes };
      file.gzipped ??= promisify(gzip)(file.bytes);
      return { status: 200, headers: { ...headers, 'content-encoding': 'gzip' }, body: await file.gzipped };
    }
  }

  @Module({ controllers: [ConsoleFileHandlers] })
  class ConsoleFilesModule {}
  return { api: { [`${name}Console`]: operations }, modules: [ConsoleFilesModule] };
}

/** What serves and announces the console pages in an extension's folder. Nothing, if they have not been built. */
export function consoleFiles(name: string, place: string | URL, own: Api) {
  const folder = resolve(typeof place === 'string' ? place : fileURLToPath(place));
  if (!existsSync(folder)) return void log.warn({ folder }, 'The console pages are missing, so none is offered');
  try {
    const files = filesIn(folder);
    const version = hashOf(files);
    const offer = offerIn(folder, `${extensionPrefix(name)}console/${version}/`, files.has(STYLESHEET), own);
    return { offer, ...serving(name, version, files) };
  } catch (error) {
    throw new Error(`${name} cannot serve the console pages in ${folder}. ${messageOf(error)}`, { cause: error });
  }
}
