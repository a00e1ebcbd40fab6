import { group, HttpAnswer, list, operation } from '#lib/contracts';
import { readManifest } from '#lib/manifest';
import { Handles, partsOf, startService } from '#lib/service';
import { createTestDatabase, createTestFolder } from '#lib/testing';
import { Controller, Module } from '@nestjs/common';
import { cp, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';

const Note = z.object({ text: z.string() });
const raw = { method: 'GET', summary: 'A script', access: 'public', bare: true, protocol: {}, output: HttpAnswer };

export const notes = group('channels', 'notes', {
  list: list({
    method: 'GET',
    path: '/notes',
    summary: 'List notes',
    access: 'note:read',
    output: Note,
    tool: { name: 'list_notes', description: 'Lists the notes.' },
  }),
  add: operation({
    method: 'POST',
    path: '/notes',
    summary: 'Add a note',
    access: 'note:create',
    input: Note.shape,
    output: Note,
  }),
  raw: operation({ ...raw, path: '/notes-raw.js' }),
  shadow: operation({ ...raw, path: '/inbox' }),
});

let database;
const kept = [];
const SCRIPT = { status: 200, headers: { 'content-type': 'text/javascript' }, body: '' };

@Controller()
class NoteHandlers {
  @Handles(notes.list)
  list() {
    return { items: kept, total: kept.length };
  }

  @Handles(notes.add)
  add({ input }) {
    kept.push(input);
    return input;
  }

  @Handles(notes.raw)
  raw() {
    return SCRIPT;
  }

  @Handles(notes.shadow)
  shadow() {
    return SCRIPT;
  }
}

@Module({ controllers: [NoteHandlers] })
class NotesModule {}

/** A small extension in the place of channels. Its page's title has the version, and `unloadable` has no pages. */
export async function startNotes(stack, version) {
  const folder = await createTestFolder();
  await cp(new URL('console', import.meta.url), folder, { recursive: true });
  const module = join(folder, 'pages.js');
  const code = await readFile(module, 'utf8');
  await writeFile(module, version === 'unloadable' ? '' : code.replace('VERSION', version));

  database ??= await createTestDatabase();
  const manifest = readManifest(new URL('../../../services/channels', import.meta.url));
  return startService(
    {
      name: 'channels',
      extension: { manifest, console: folder },
      api: { notes },
      ...partsOf([{ modules: [NotesModule] }]),
    },
    { NATS_URL: stack.natsUrl('channels'), DATABASE_URL: database.url },
  );
}
