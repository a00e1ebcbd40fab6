// An extension in TypeScript. It is only compiled, under `--strict`. Types that had decayed to `any` would let the mistakes by.
import { Extension, fields, list, operation, setting, z } from 'retinue/extension';

const extension = new Extension('.', { settings: { RETINUE_NOTES_MOST: setting.integer(1, 9).default(3) } });
const notes = extension.table('notes', 'note', { text: 'text', size: 'integer?' });
const Note = z.object({ ...fields.stored, text: z.string() });
const about = { path: '/notes', summary: 'Notes', output: Note };

const create = operation({ ...about, method: 'POST', access: 'note:create', input: { text: fields.line(80) } });
extension.handle('notes.create', create, async (call) => {
  const size: number = extension.settings.RETINUE_NOTES_MOST;
  const id = await extension.once(call, async () => (await notes(call.scope).insert({ ...call.input, size })).id);
  // @ts-expect-error A size is a number.
  await notes(call.scope).update(id, { size: 'large' });
  // @ts-expect-error The input has no such field.
  return notes(call.scope).get(call.input.id);
});

const read = list({ ...about, method: 'GET', access: 'note:read' });
extension.handle('notes.list', read, ({ input, scope }) => notes(scope).page(input));
// @ts-expect-error A list answers with a page.
extension.handle('notes.wrong', read, () => 'text');

const open = list({ ...about, method: 'GET', access: 'note:read', guests: true });
// @ts-expect-error A guest has no scope.
extension.handle('notes.open', open, ({ input, scope }) => notes(scope).page(input));
