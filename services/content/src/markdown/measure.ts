import type { Rendered } from './rendered.js';

const LEAD_CHARACTERS = 200;
const WORDS_A_MINUTE = 230;
const CHARACTERS_A_MINUTE = 400;
/** Thai and its neighbours have no spaces either, but spell a word with several letters. */
const LETTERS_A_WORD = 5;

const IDEOGRAPHS = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}ー]/gu;
const UNSPACED_LETTERS = /[\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]/gu;

/** A Chinese or Japanese character counts as a word, as it does in word processors, and is read faster than one. */
export function measure(text: string): Pick<Rendered, 'word_count' | 'reading_time'> {
  const characters = text.match(IDEOGRAPHS)?.length ?? 0;
  const letters = text.match(UNSPACED_LETTERS)?.length ?? 0;
  const spaced = text.replace(IDEOGRAPHS, ' ').replace(UNSPACED_LETTERS, ' ').split(/\s+/);
  const words = spaced.filter((word) => /[\p{L}\p{N}]/u.test(word)).length + Math.ceil(letters / LETTERS_A_WORD);
  const minutes = words / WORDS_A_MINUTE + characters / CHARACTERS_A_MINUTE;
  return { word_count: words + characters, reading_time: Math.max(1, Math.ceil(minutes)) };
}

/** Ends at a word if one ends nearby, and never inside a character. */
export function leadOf(text: string): string {
  const line = text.replace(/\s+/g, ' ').trim();
  if (line.length <= LEAD_CHARACTERS) return line;
  const characters = new Intl.Segmenter().segment(line.slice(0, 2 * LEAD_CHARACTERS));
  const start = line.slice(0, characters.containing(LEAD_CHARACTERS - 1)?.index);
  return `${start.replace(/ \S{0,30}$/, '')}…`;
}
