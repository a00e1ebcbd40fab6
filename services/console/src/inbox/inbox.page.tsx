import { api } from '#lib/contracts';
import { Inbox } from 'lucide-react';
import { useList } from '../api/reads.js';
import { ExecutionFilters, NoMatch, useExecutionFilters } from '../executions/execution.filters.js';
import { Page } from '../ui/page.js';
import { Empty, Loaded, More } from '../ui/states.js';
import { WaitingCard } from './waiting.card.js';

export default function InboxPage() {
  const { filters, isFiltered } = useExecutionFilters();
  const waiting = useList(api.executions.list, { ...filters, needs_person: 'true' }, { keep: true });
  const empty = isFiltered ? (
    <NoMatch all="/inbox" />
  ) : (
    <Empty icon={Inbox} title="Nothing waits for you">
      Plans and tool calls to approve, agents' questions, and executions that are halted or short of credits appear
      here.
    </Empty>
  );
  return (
    <Page title="Inbox" description="All that waits for a person." narrow>
      {(isFiltered || waiting.data?.length !== 0) && <ExecutionFilters />}
      <Loaded query={waiting}>
        {(executions) =>
          executions.length === 0
            ? empty
            : executions.map((execution) => <WaitingCard key={execution.id} execution={execution} />)
        }
      </Loaded>
      <More query={waiting} />
    </Page>
  );
}
