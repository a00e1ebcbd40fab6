import { compare } from './comparison.js';

const shown = (before, after) =>
  compare(before, after).map((stretch) =>
    'skipped' in stretch
      ? stretch.skipped
      : stretch.pieces
          .map(({ text, change }) => (change ? `${change === 'added' ? '+' : '-'}[${text}]` : text))
          .join(''),
  );

it('shows the words that changed, with two lines on either side', () => {
  const lines = (middle) => `a\nb\nc\nd\ne\n${middle}\nf\ng\nh\ni`;
  expect(shown(lines('green tea'), lines('black tea'))).toEqual([3, 'd\ne\n', '-[green]+[black] tea\n', 'f\ng\n', 2]);
});

it('shows a line that was added at the end as that alone', () => {
  expect(shown('a', 'a\nb')).toEqual(['a\n', '+[b\n]']);
});
