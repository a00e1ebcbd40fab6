import { searchable } from './words.js';

const MAX_WORDS = 24;
/** A question is full of these, and its answer need not have them. */
const FILLERS = new Set(
  `a an and are as at be by can do does for from how i in is it my of on or s should that the this to was we what when
   where which who why with you your`.split(/\s+/),
);

/** Both queries are for `to_tsquery`. */
export interface Query {
  exact: string;
  /** Without order and exclusions, so the index answers it alone. It matches all that `exact` does. */
  loose: string;
  words: string[];
}

interface Term {
  words: string[];
  isExcluded: boolean;
  isFiller: boolean;
  followsOr: boolean;
}

function termsOf(text: string): Term[] {
  const terms: Term[] = [];
  let room = MAX_WORDS;
  let followsOr = false;
  for (const [, minus, phrase, bare = ''] of text.replace(/[“”„]/g, '"').matchAll(/(-?)(?:"([^"]*)"?|([^\s"]+))/g)) {
    if (!minus && terms.length > 0 && bare.toLowerCase() === 'or') {
      followsOr = true;
      continue;
    }
    const words = searchable(phrase ?? bare)
      .split(' ')
      .filter(Boolean)
      .slice(0, room);
    room -= words.length;
    const isExcluded = Boolean(minus) && !bare.startsWith('-');
    for (const part of phrase !== undefined || isExcluded ? [words] : words.map((word) => [word])) {
      if (part.length === 0) continue;
      terms.push({ words: part, isExcluded, isFiller: phrase === undefined && FILLERS.has(part.join(' ')), followsOr });
      followsOr = false;
    }
  }
  return terms;
}

/** Reads words, "phrases", `or` and `-word`. Any text is a query, but one with no word to look for gives nothing. */
export function parseQuery(text: string): Query | undefined {
  const terms = termsOf(text);
  const wanted = terms.filter(({ isExcluded }) => !isExcluded);
  const groups: Term[][] = [];
  for (const term of wanted) {
    if (term.followsOr && groups.length > 0) groups.at(-1)?.push(term);
    else groups.push([term]);
  }
  const telling = groups.filter((group) => group.length > 1 || !group[0]?.isFiller);
  const kept = telling.length > 0 ? telling : groups;
  if (kept.length === 0) return undefined;

  // A word has only letters, digits and marks, so nothing in it needs escaping.
  const joined = ({ words }: Term, by: string): string => `(${words.map((word) => `'${word}'`).join(by)})`;
  const all = (by: string): string[] => kept.map((group) => `(${group.map((term) => joined(term, by)).join(' | ')})`);
  const excluded = terms.filter(({ isExcluded }) => isExcluded).map((term) => `!${joined(term, ' <-> ')}`);
  return {
    exact: [...all(' <-> '), ...excluded].join(' & '),
    loose: all(' & ').join(' & '),
    words: [...new Set(kept.flat().flatMap(({ words }) => words))],
  };
}
