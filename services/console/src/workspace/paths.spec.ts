import { isPrivate, joined, rasterType, trailOf } from './paths.js';

test.each([
  ['.', ['.']],
  ['a/b', ['.', 'a', 'a/b']],
  ['~/a', ['~', '~/a']],
  ['/a', ['.', '/a']],
])('the trail to %s', (folder, trail) => expect(trailOf(folder)).toEqual(trail));

test("a file's name does not move it to the private area", () => {
  expect([joined('.', '~'), joined('.', '~$draft.docx'), joined('~', 'a')].map(isPrivate)).toEqual([
    false,
    false,
    true,
  ]);
});

test.each([
  ['\x89PNG\r\n', 'image/png'],
  ['RIFF\n\0\0\0WEBP', 'image/webp'],
  ['RIFF\n\0\0\0WAVE', undefined],
  ['<svg xmlns="', undefined],
])('%j is the start of %s', (start, type) => expect(rasterType(Buffer.from(start, 'latin1'))).toBe(type));
