import { api } from '#lib/contracts';
import { useRead } from '../api/reads.js';

const MOST = 99;

export function InboxCount() {
  const total = useRead(api.executions.list, { needs_person: 'true', per_page: 1 }).data?.pagination.total_count;
  if (!total) return null;
  return (
    <span className="min-w-5 rounded-full bg-brand px-1.5 text-center text-xs leading-5 text-on-brand tabular-nums">
      {total > MOST ? `${MOST}+` : total}
      <span className="sr-only"> waiting</span>
    </span>
  );
}
