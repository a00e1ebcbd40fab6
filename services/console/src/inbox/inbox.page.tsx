import { api } from '#lib/contracts';
import { Inbox } from 'lucide-react';
import { useAll, useList } from '../api/reads.js';
import { ExecutionFilters, NoMatch, useExecutionFilters } from '../executions/execution.filters.js';
import { ErrorNotice } from '../ui/notice.js';
import { Page } from '../ui/page.js';
import { Empty, Loaded, Loading, More } from '../ui/states.js';
import { BlockedCard } from './blocked.card.js';
import { useSeesTasks } from './inbox.count.js';
import { WaitingCard } from './waiting.card.js';

export default function InboxPage() {
  const { filters, isFiltered } = useExecutionFilters();
  const enabled = useSeesTasks();
  const waiting = useList(api.executions.list, { ...filters, needs_person: 'true' }, { keep: true });
  const blocked = useList(api.tasks.search, { ...filters, status: 'blocked' }, { keep: true, enabled });
  const workforces = useAll(api.workforces.list, {});
  const failed = [blocked, workforces].find(({ error }) => error);
  const isEmpty = waiting.data?.length === 0 && (!enabled || blocked.data?.length === 0);
  const empty = isFiltered ? (
    <NoMatch all="/inbox" />
  ) : (
    <Empty icon={Inbox} title="Nothing waits for you">
      Plans and tool calls to approve, agents' questions, executions that are halted or short of credits, and blocked
      tasks appear here.
    </Empty>
  );

  return (
    <Page title="Inbox" description="All that waits for a person." narrow>
      {(isFiltered || !isEmpty) && <ExecutionFilters />}
      <Loaded query={waiting}>
        {(executions) => executions.map((execution) => <WaitingCard key={execution.id} execution={execution} />)}
      </Loaded>
      <More query={waiting} />
      <ErrorNotice error={failed?.error} retry={failed?.refetch} />
      {waiting.data && (blocked.isLoading || workforces.isLoading) && <Loading />}
      {waiting.data &&
        blocked.data?.map((task) => {
          const workforce = workforces.data?.find(({ id }) => id === task.workforce_id);
          return workforce && <BlockedCard key={task.id} task={task} workforce={workforce} />;
        })}
      <More query={blocked} />
      {isEmpty && empty}
    </Page>
  );
}
