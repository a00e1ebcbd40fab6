import { api, AUDIT_OUTCOMES, type AuditRecord } from '#lib/contracts';
import { ScrollText } from 'lucide-react';
import { useList } from '../api/reads.js';
import { None } from '../ui/facts.js';
import type { Option } from '../ui/fields.js';
import { Filters, SelectFilter, useParam } from '../ui/filters.js';
import { optionsOf } from '../ui/format.js';
import { ListTable } from '../ui/list.table.js';
import { Empty } from '../ui/states.js';
import { Time } from '../ui/time.js';
import { useDialog } from '../ui/use-dialog.js';
import { SUBJECTS, useDirectory } from '../users/directory.js';
import { NoMatch } from '../users/found.js';
import { PERIODS, useAuditFilters } from './audit-filters.js';
import { actionWords, addressIn, Outcome, targetKindsOf } from './audit-words.js';
import { MoreFilters } from './filters.view.js';
import { RecordDialog } from './record.dialog.js';

const GROUPS = [...Object.keys(api), 'agent']
  .map((value) => ({ value, label: value === 'agent' ? 'Denials of agents' : actionWords(value) }))
  .sort((a, b) => a.label.localeCompare(b.label));

const including = (options: Option[], value: string | undefined, labelOf: (value: string) => string): Option[] =>
  value && !options.some((each) => each.value === value) ? [{ value, label: labelOf(value) }, ...options] : options;

export function RecordsView() {
  const dialog = useDialog();
  const { given, filters, isFiltered } = useAuditFilters();
  const [order = 'newest'] = useParam('order', ['newest', 'oldest'] as const);
  const records = useList(api.audit.list, { ...filters, order }, { keep: true });
  const directory = useDirectory([...SUBJECTS, ...(records.data?.flatMap(targetKindsOf) ?? [])]);
  const { nameOf } = directory;

  const actorOf = ({ actor_id, actor_email }: AuditRecord): string =>
    directory.find(actor_id ?? '')?.item.name ?? actor_email ?? (actor_id ? nameOf(actor_id) : 'Nobody signed in');

  return (
    <>
      <Filters>
        <div className="contents max-sm:[&>select]:grow max-sm:[&>select]:basis-2/5 max-sm:[&>select]:min-w-0">
          <SelectFilter
            param="action"
            label="Action"
            any="Any action"
            options={including(GROUPS, given.action, actionWords)}
          />
          <SelectFilter param="outcome" label="Outcome" any="Any outcome" options={optionsOf(AUDIT_OUTCOMES)} />
          <SelectFilter
            param="actor_id"
            label="Actor"
            any="Anyone"
            options={including(directory.optionsOf(...SUBJECTS) ?? [], given.actor_id, nameOf)}
          />
          {!given.from && <SelectFilter param="days" label="Period" any="Any time" options={PERIODS} />}
          <SelectFilter
            param="order"
            label="Order"
            any="Newest first"
            options={[{ value: 'oldest', label: 'Oldest first' }]}
          />
        </div>
        <MoreFilters shownBeside={['action', 'actor_id']} nameOf={nameOf} />
      </Filters>
      <ListTable
        label="Records"
        query={records}
        keyOf={({ seq }) => String(seq)}
        columns={[
          {
            heading: 'Action',
            cell: (record) => (
              <>
                <button
                  type="button"
                  onClick={() => dialog.open(<RecordDialog record={record} onClose={dialog.close} />)}
                  className="min-h-6 rounded text-left font-medium underline-offset-2 hover:underline"
                >
                  {actionWords(record.action)}
                </button>
                <p className="wrap-anywhere text-muted md:hidden">
                  {actorOf(record)}, <Time at={record.occurred_at} />
                </p>
              </>
            ),
          },
          {
            heading: 'Target',
            minor: true,
            cell: (record) =>
              record.target_id ? (
                <span className="line-clamp-1 wrap-anywhere">{addressIn(record) ?? nameOf(record.target_id)}</span>
              ) : (
                <None />
              ),
          },
          {
            heading: 'Actor',
            minor: true,
            cell: (record) => (
              <span className="wrap-anywhere">
                {actorOf(record)}
                {record.acted_by_id && (
                  <span className="block text-muted">by {record.acted_by_email ?? 'another account'}</span>
                )}
              </span>
            ),
          },
          { heading: 'Outcome', tight: true, cell: (record) => <Outcome {...record} /> },
          {
            heading: 'When',
            minor: true,
            tight: true,
            cell: ({ occurred_at }) => <Time at={occurred_at} className="text-muted" />,
          },
        ]}
        empty={
          isFiltered ? (
            <NoMatch noun="record" />
          ) : (
            <Empty icon={ScrollText} title="Nothing is recorded yet">
              Every change, reveal, export and refusal will be listed here.
            </Empty>
          )
        }
      />
      {dialog.shown}
    </>
  );
}
