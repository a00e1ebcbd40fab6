import type { Pair } from '../ui/pairs.js';

/** The fields of a JSON object, if all are texts. Anything else stays as it is written, so that no number is rounded. */
export function pairsOf(json: string): Pair[] | undefined {
  const entries = Object.entries(JSON.parse(json) as Record<string, unknown>);
  const isFlat = entries.length > 0 && entries.every(([, value]) => typeof value === 'string');
  return isFlat ? (entries as Pair[]) : undefined;
}
