const UNSPACED = String.raw`[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}ー]`;
/** With the soft hyphen, which pasted text has inside its words. */
const LETTER = String.raw`[\p{L}\p{N}\p{M}\u00ad]`;
/** The segmenter's time grows with the square of a run's length, hence the limit. */
const RUN = new RegExp(`((?:(?=${LETTER})${UNSPACED}\\p{M}{0,8}){1,300})|(?:(?!${UNSPACED})${LETTER}){1,64}`, 'gu');

/** Marks that people leave out when they type. Those of other scripts, and that of й, make another letter. */
const ACCENTS = /(?<=[a-zе\p{sc=Greek}\p{sc=Arabic}\p{sc=Hebrew}])\p{M}+|(?<=\p{sc=Cyrillic})\u0301/gu;

// A tsvector holds at most a megabyte.
const MAX_WORDS = 60_000;
const MAX_CHARACTERS = 200_000;

let segmenter: Intl.Segmenter | undefined;

export interface Word {
  /** In one case and one Unicode form, and without accents. */
  folded: string;
  start: number;
  end: number;
}

function fold(word: string): string {
  if (/^\w+$/.test(word)) return word.toLowerCase();
  const parted = word
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}\p{M}]|\u0640/gu, '');
  return parted.replace(ACCENTS, '').replaceAll('ß', 'ss').replaceAll('ς', 'σ').normalize('NFC');
}

/**
 * The words of a text. PostgreSQL's parser by itself folds case by the server's locale, skips whatever looks like a
 * tag, takes `and/or` for a path, and finds no words in a script without spaces.
 */
export function* wordsOf(text: string): Generator<Word> {
  for (const { 0: run, 1: unspaced, index } of text.matchAll(RUN)) {
    const parts = unspaced
      ? (segmenter ??= new Intl.Segmenter('en', { granularity: 'word' })).segment(run)
      : [{ segment: run, index: 0 }];
    for (const part of parts) {
      const folded = fold(part.segment);
      if (folded) yield { folded, start: index + part.index, end: index + part.index + part.segment.length };
    }
  }
}

/** A text as `to_tsvector` should see it. */
export function searchable(text: string): string {
  const words = Array.from(wordsOf(text.normalize('NFKC').slice(0, MAX_CHARACTERS)), ({ folded }) => folded);
  return words.slice(0, MAX_WORDS).join(' ');
}
