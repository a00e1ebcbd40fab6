import { diffLines, diffWordsWithSpace } from 'diff';

const CONTEXT_LINES = 2;
/** Past this, two texts are shown as wholly different, since the page stands still while they are compared. */
const PATIENCE = { timeout: 200 };
const MOST_FOR_WORDS = 4000;

export interface Piece {
  text: string;
  change?: 'added' | 'removed';
}

/** A stretch of text, or how many lines that are the same stand in its place. */
export type Stretch = { pieces: Piece[]; isChanged: boolean } | { skipped: number };

const pieceOf = ({ value, added, removed }: { value: string; added: boolean; removed: boolean }): Piece => ({
  text: value,
  change: added ? 'added' : removed ? 'removed' : undefined,
});

const replaced = (before: string, after: string): Piece[] => [
  { text: before, change: 'removed' },
  { text: after, change: 'added' },
];

function shortened(text: string, isFirst: boolean, isLast: boolean): Stretch[] {
  const lines = text.split(/(?<=\n)/);
  const [head, tail] = [isFirst ? 0 : CONTEXT_LINES, isLast ? 0 : CONTEXT_LINES];
  const same = (part: string[]): Stretch[] =>
    part.length > 0 ? [{ pieces: [{ text: part.join('') }], isChanged: false }] : [];
  const skipped = lines.length - head - tail;
  if (skipped < 2) return same(lines);
  return [...same(lines.slice(0, head)), { skipped }, ...same(lines.slice(head + skipped))];
}

/** By lines, and within lines that replace others, by words. */
export function compare(before: string, after: string): Stretch[] {
  const [from, to] = [`${before.trimEnd()}\n`, `${after.trimEnd()}\n`];
  const parts = diffLines(from, to, PATIENCE)?.map(pieceOf) ?? replaced(from, to);
  return parts.flatMap((part, index): Stretch[] => {
    const [previous, next] = [parts[index - 1], parts[index + 1]];
    if (!part.change) return shortened(part.text, !previous, !next);
    if (previous?.change) return [];
    if (!next?.change) return [{ pieces: [part], isChanged: true }];
    const isShort = part.text.length + next.text.length <= MOST_FOR_WORDS;
    const words = isShort ? diffWordsWithSpace(part.text, next.text, PATIENCE) : undefined;
    return [{ pieces: words?.map(pieceOf) ?? [part, next], isChanged: true }];
  });
}
