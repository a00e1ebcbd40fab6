import { sized } from '#lib/testing';
import fc from 'fast-check';
import { inParts, split } from './split.js';

const upTo = (most) => (text) => text.length <= most;
const charactersOf = (text) => [...new Intl.Segmenter().segment(text)].map(({ segment }) => segment);

it('splits any text into parts that fit, loses nothing but blanks, and keeps each character whole', () => {
  const pieces = [
    'a',
    'word',
    ' ',
    '\n',
    '\r\n',
    '\n\n',
    '. ',
    '。',
    '字',
    'e\u0301',
    '👨‍👩‍👧‍👦',
    '🇩🇪',
    '🇫🇷',
    '👍🏽',
    '각',
    '𝒳',
  ];
  const texts = fc.array(fc.constantFrom(...pieces), { maxLength: 150, size: 'max' }).map((all) => all.join(''));
  const inked = (characters) => characters.filter((each) => each.trim());
  fc.assert(
    fc.property(texts, fc.integer({ min: 25, max: 120 }), fc.boolean(), (text, most, inBytes) => {
      const fits = inBytes ? (part) => Buffer.byteLength(part) <= most : upTo(most);
      const parts = split(text, fits);
      expect(parts.filter((part) => !fits(part) || !part.trim())).toEqual([]);
      expect(inked(parts.flatMap(charactersOf))).toEqual(inked(charactersOf(text)));
    }),
    { seed: 10, numRuns: sized(200, 20_000) },
  );
});

it.each([
  ['One two.\n\nSix\nten more', ['One two.\n\n', 'Six\nten more']],
  ['One two six\nA. B c d', ['One two six\n', 'A. B c d']],
  ['One two six. A b c d', ['One two six. ', 'A b c d']],
  ['A.\n\nOne two six seven', ['A.\n\nOne two six ', 'seven']],
  ['x'.repeat(20), ['x'.repeat(16), 'xxxx']],
])('ends a part of %j at the best break in its second half', (text, parts) => {
  expect(split(text, upTo(16))).toEqual(parts);
});

it('cuts a character that is longer than a message between its code points', () => {
  const text = `a${'\u{e0100}'.repeat(20)}`;
  const parts = split(text, upTo(10));
  expect([parts.join(''), parts.every((part) => part.isWellFormed() && part.length <= 10)]).toEqual([text, true]);
});

it('offers no decision on a request for which a platform has too few messages left', () => {
  const message = { text: 'x'.repeat(300), choices: [{}], asks: 'r1', whole: 'Read it there.' };
  expect(inParts(message, upTo(100), 3)).toMatchObject({ asks: 'r1', choices: [{}] });
  expect(inParts(message, upTo(100), 2)).toEqual({
    parts: ['x'.repeat(100), expect.stringMatching(/Read it there.$/)],
  });
});
