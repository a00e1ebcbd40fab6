import type { Execution } from '#lib/contracts';

const LENGTH = 200;

/** An objective may run to pages. */
export function titleOf({ objective }: Execution): string {
  const letters = [
    ...objective
      .trim()
      .slice(0, 4 * LENGTH)
      .replace(/\s+/g, ' '),
  ];
  return letters.length > LENGTH ? `${letters.slice(0, LENGTH).join('')}…` : letters.join('');
}
