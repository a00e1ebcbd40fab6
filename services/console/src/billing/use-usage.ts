import type { InputOf } from '#lib/client';
import { api } from '#lib/contracts';
import { useEffect } from 'react';
import { refreshGroups } from '../api/queries.js';
import { useRead } from '../api/reads.js';

const REST_MS = 30_000;

/**
 * A chart's figures. Reports count against the plan's requests a minute, and a busy account's balance moves every second,
 * so the page's reports follow it only after a rest.
 */
export function useUsageSeries(input: InputOf<typeof api.usage.series>, enabled = true) {
  const query = useRead(api.usage.series, input, { enabled });
  const readAt = Math.max(query.dataUpdatedAt, query.errorUpdatedAt);
  const movedAt = useRead(api.billing.balance, {}).dataUpdatedAt;
  const isBehind = readAt > 0 && movedAt > readAt;
  useEffect(() => {
    if (!isBehind) return;
    const timer = setTimeout(() => refreshGroups(['usage']), readAt + REST_MS - Date.now());
    return () => clearTimeout(timer);
  }, [isBehind, readAt]);
  return query;
}
