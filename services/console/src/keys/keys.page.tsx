import { api } from '#lib/contracts';
import { Link } from 'react-router';
import { useRead } from '../api/reads.js';
import { Stat, Stats } from '../ui/facts.js';
import { useParam } from '../ui/filters.js';
import { number, words } from '../ui/format.js';
import { ErrorNotice } from '../ui/notice.js';
import { Page } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import { Tabs } from '../ui/tabs.js';
import { FailureNotice } from './failure.notice.js';
import { HistoryTable } from './history.table.js';
import { PoliciesTable } from './policies.table.js';
import { Timeline } from './timeline.card.js';
import { type KeyActions, useKeyActions } from './use-key-actions.js';
import { type Condition, filtersOf, SOON_DAYS, VersionsTable } from './versions.table.js';

const TABS = ['versions', 'policies', 'history'];
/** There is a data key for each account. They come last, so the signing keys and the root key are always among these. */
const LANES = 8;

const useMatching = (condition: Condition) => useRead(api.keys.list, { ...filtersOf(condition), per_page: 3 });

function Tally({ label, condition, alarming }: { label: string; condition: Condition; alarming?: boolean }) {
  const total = useMatching(condition).data?.pagination.total_count;
  const link = total && (
    <Link
      to={`?tab=versions&only=${condition}`}
      aria-label={`${label}: ${total}`}
      className={`inline-block min-w-6 underline underline-offset-4 ${alarming ? 'text-bad' : ''}`}
    >
      {number(total)}
    </Link>
  );
  return <Stat label={label} value={link ?? '—'} />;
}

function Overview({ actions }: { actions: KeyActions }) {
  const policies = useRead(api.keys.policies, { per_page: LANES });
  const failing = useMatching('failing');
  return (
    <>
      <Stats>
        <Tally label="Overdue" condition="overdue" alarming />
        <Tally label="Failing" condition="failing" alarming />
        <Tally label="Being rewrapped" condition="rewrapping" />
        <Tally label={`Due within ${SOON_DAYS} days`} condition="due" />
      </Stats>
      {!policies.error && <ErrorNotice error={failing.error} retry={() => failing.refetch()} />}
      {failing.data?.items.map((version) => (
        <FailureNotice key={version.id} version={version} />
      ))}
      <Loaded query={policies}>
        {({ items, pagination: { total_count: total } }) => (
          <Timeline
            policies={items}
            now={policies.dataUpdatedAt}
            actions={actions}
            footer={
              total > items.length && (
                <Link to="?tab=policies" className="link py-1">
                  All {number(total)} keys
                </Link>
              )
            }
          />
        )}
      </Loaded>
    </>
  );
}

export default function KeysPage() {
  const [tab = ''] = useParam('tab', TABS);
  const actions = useKeyActions();
  return (
    <Page
      title="Platform keys"
      description="The keys with which this installation signs and encrypts, for every account."
    >
      <Tabs
        label="Keys"
        param="tab"
        current={tab}
        tabs={['', ...TABS].map((value) => ({ value, label: words(value || 'timeline') }))}
      />
      {tab === '' && <Overview actions={actions} />}
      {tab === 'versions' && <VersionsTable actions={actions} />}
      {tab === 'policies' && <PoliciesTable actions={actions} />}
      {tab === 'history' && <HistoryTable />}
      {actions.shown}
    </Page>
  );
}
