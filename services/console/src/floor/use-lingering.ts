import type { Execution } from '#lib/contracts';
import { useEffect, useState } from 'react';

const LINGER_MS = 10_000;

/** The executions under way, and for a moment those that have just left, so that a room's end can be read. */
export function useLingering(underWay: Execution[] | undefined): Execution[] {
  const [{ seen, left }, set] = useState<{ seen?: Execution[]; left: Execution[] }>({ seen: underWay, left: [] });
  if (seen !== underWay) {
    const gone = [...left, ...(seen ?? [])].filter(({ id }) => !underWay?.some((each) => each.id === id));
    set({ seen: underWay, left: gone });
  }
  const oldest = left[0];
  useEffect(() => {
    if (!oldest) return;
    // On a busy floor the wait is shared, or those that left would pile up.
    const timer = setTimeout(
      () => set((before) => ({ ...before, left: before.left.slice(-1).filter((each) => each !== oldest) })),
      LINGER_MS,
    );
    return () => clearTimeout(timer);
  }, [oldest]);
  return [...(seen ?? []), ...left].sort((a, b) => b.created_at.localeCompare(a.created_at));
}
