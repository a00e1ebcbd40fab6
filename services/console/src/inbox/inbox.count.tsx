import { api } from '#lib/contracts';
import { useCan } from '../api/permissions.js';
import { useRead } from '../api/reads.js';

const MOST = 99;

export function useSeesTasks(): boolean {
  const can = useCan();
  return can(api.tasks.search) && can(api.workforces.list);
}

export function InboxCount() {
  const executions = useRead(api.executions.list, { needs_person: 'true', per_page: 1 }).data;
  const tasks = useRead(api.tasks.search, { status: 'blocked', per_page: 1 }, { enabled: useSeesTasks() }).data;
  const total = (executions?.pagination.total_count ?? 0) + (tasks?.pagination.total_count ?? 0);
  if (!total) return null;
  return (
    <span className="min-w-5 rounded-full bg-brand px-1.5 text-center text-xs leading-5 text-on-brand tabular-nums">
      {total > MOST ? `${MOST}+` : total}
      <span className="sr-only"> waiting</span>
    </span>
  );
}
