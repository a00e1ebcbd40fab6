import { api, type Task } from '#lib/contracts';
import { Link } from 'react-router';
import { useCan } from '../api/permissions.js';
import { useRead } from '../api/reads.js';
import { StatusBadge } from '../executions/status.badge.js';

/** Whether the user may read an execution that this person started. An unknown starter may be anyone. */
export function useMayRead() {
  const can = useCan();
  return (id: string, starter: string | null = null) => can(api.executions.get, { id, created_by: starter });
}

/** The status of the execution of a task in progress, as a link to it. */
export function TaskExecution({ task: { execution_id, starter } }: { task: Task }) {
  const id = execution_id ?? '';
  const mayRead = useMayRead()(id, starter?.user_id);
  const execution = useRead(api.executions.get, { id }, { enabled: mayRead }).data;
  if (!execution) return <span className="text-xs wrap-anywhere text-muted">Run by {starter?.email}</span>;
  return (
    <Link
      to={`/executions/${id}`}
      draggable={false}
      className="inline-flex min-h-6 flex-wrap items-center gap-x-2 rounded text-xs"
    >
      <StatusBadge execution={execution} />
      <span className="link">Watch</span>
    </Link>
  );
}
