import { createTestFolder } from '#lib/testing';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { chooseExtensions, extensionsIn, readManifest } from './index.js';

let root;
beforeAll(async () => (root = await createTestFolder()));

const textOf = (name, more = {}) => JSON.stringify({ name, description: 'Some.', main: 'main.js', ...more }, null, 2);

function folderWith(path, content) {
  const folder = join(root, path);
  mkdirSync(folder, { recursive: true });
  if (content) writeFileSync(join(folder, 'extension.json'), content);
  return folder;
}

it.each([
  ['UTF-8 with a mark and CRLF', Buffer.from(`\ufeff${textOf('notes').replaceAll('\n', '\r\n')}`)],
  ['UTF-16', Buffer.from(`\ufeff${textOf('notes')}`, 'utf16le')],
])('reads a manifest saved as %s', (how, bytes) => {
  const folder = folderWith(how, bytes);
  expect(readManifest(folder)).toMatchObject({ name: 'notes', main: join(folder, 'main.js'), calls: [] });
});

it.each([
  [undefined, /extension\.json is missing/],
  ['{', /cannot be read: .*JSON/],
  [' '.repeat(20_000), /at most 16384 bytes/],
  [textOf('gateway'), /name: is taken/],
  [textOf('my.notes'), /name: must be 2 to 30/],
  [textOf('notes', { call: [] }), /"call"/],
  [textOf('notes', { calls: ['retinue.>'] }), /calls\.0: must be a name/],
])('names what is wrong with a manifest (%#)', (text, cause) => {
  expect(() => readManifest(folderWith(String(Math.random()), text))).toThrow(cause);
});

describe('the choice', () => {
  let shipped, mine;
  beforeAll(() => {
    for (const name of ['two', 'one']) folderWith(`services/${name}`, textOf(name));
    folderWith('services/core');
    shipped = extensionsIn(join(root, 'services'));
    mine = folderWith('mine', textOf('mine'));
  });
  const names = (text) =>
    Object.values(chooseExtensions(shipped, text)).map((all) => all.map(({ name }) => name).join());

  it('is all that ship, unless it is narrowed, widened or off', () => {
    expect(names(undefined)).toEqual(['one,two', 'one,two']);
    expect(names(' two, two,')).toEqual(['one,two', 'two']);
    expect(names(`all,${mine}`)).toEqual(['one,two,mine', 'one,two,mine']);
    expect(names('off')).toEqual(['one,two', '']);
  });

  it('refuses a slip, which would otherwise leave an extension on or off unnoticed', () => {
    expect(() => names('three')).toThrow('RETINUE_EXTENSIONS has "three", which is none of all, off, one, two');
    expect(() => names('off,one')).toThrow('has "off" and more');
    expect(() => names(folderWith('twin', textOf('one')))).toThrow('a second extension named one');
  });
});
