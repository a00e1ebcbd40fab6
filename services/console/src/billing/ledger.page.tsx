import { api, type LedgerEntry } from '#lib/contracts';
import { BookOpen, FileSignature, X } from 'lucide-react';
import { Link } from 'react-router';
import { useAct } from '../api/actions.js';
import { useCan } from '../api/permissions.js';
import { useList } from '../api/reads.js';
import { Badge, type Tone } from '../ui/badge.js';
import { Button } from '../ui/button.js';
import { Dialog } from '../ui/dialog.js';
import { Facts, None } from '../ui/facts.js';
import { Filters, SelectFilter, useParam } from '../ui/filters.js';
import { number, words } from '../ui/format.js';
import { idIn } from '../ui/ids.js';
import { ListTable } from '../ui/list.table.js';
import { Page } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import { Time } from '../ui/time.js';
import { useDialog } from '../ui/use-dialog.js';
import { signed } from './amounts.js';
import { type Named, shortId, useNames } from './names.js';
import { SignedHeadDialog } from './signed-head.dialog.js';

const KINDS: Record<LedgerEntry['kind'], [Tone, string]> = {
  grant: ['good', 'Credits were added.'],
  deduction: ['warn', 'The operator took credits away.'],
  hold: ['neutral', 'Credits were set aside for the most that a call could cost.'],
  charge: ['accent', 'A call or a metered use was paid for. What was held beyond that is free again.'],
  release: ['neutral', 'A hold was freed without a charge.'],
  lapse: ['neutral', 'A hold ran past its time, and was freed.'],
  expiry: ['warn', 'Credits that came with the plan reached the end of their period.'],
  refund: ['bad', 'A payment was refunded, and its credits were taken back.'],
  chargeback: ['bad', 'A payment was disputed, and its credits were taken back.'],
  restoration: ['good', 'Credits that had expired or been taken back were returned.'],
  repayment: ['info', 'Credits went to repay what the account owed.'],
};

const ORDERS = [
  { value: 'newest', label: 'Newest first' },
  { value: 'oldest', label: 'Oldest first' },
];

const change = (amount: number) => (amount === 0 ? <None /> : signed(amount));

export default function LedgerPage() {
  const dialog = useDialog();
  const [order = 'newest'] = useParam('order', ['newest', 'oldest'] as const);
  const [execution, setExecution] = useParam('execution');
  const execution_id = idIn(execution);
  const entries = useList(api.billing.ledger, { order, execution_id });
  const { nameOf } = useNames(['agent']);
  const head = useAct(api.ledger.signedHead, {
    onSuccess: ({ jws }) => dialog.open(<SignedHeadDialog jws={jws} onClose={dialog.close} />),
  });
  const about = ({ reason, attribution: { agent_id, model, service } }: LedgerEntry): string =>
    [agent_id && nameOf('agent', agent_id), model, service, reason].filter(Boolean).join(' · ');
  const open = (entry: LedgerEntry): void => dialog.open(<EntryDialog entry={entry} onClose={dialog.close} />);
  return (
    <Page
      title="Ledger"
      description="Every change to the account’s credits. No entry is ever changed or removed."
      actions={
        <Button icon={FileSignature} busy={head.isPending} onClick={() => head.mutate({})}>
          Get a signed statement
        </Button>
      }
    >
      <Filters>
        <SelectFilter param="order" label="Order" options={ORDERS} />
        {execution_id && (
          <Button icon={X} title="Remove this filter" onClick={() => setExecution(undefined)}>
            Execution {shortId(execution_id)}
          </Button>
        )}
      </Filters>
      <ListTable
        label="Entries"
        query={entries}
        keyOf={({ seq }) => String(seq)}
        nameOf={({ seq }) => `entry ${seq}`}
        columns={[
          { heading: 'Time', tight: true, cell: ({ created_at }) => <Time at={created_at} /> },
          { heading: 'No.', tight: true, minor: true, cell: ({ seq }) => <None>{number(seq)}</None> },
          { heading: 'Kind', tight: true, cell: ({ kind }) => <Badge tone={KINDS[kind][0]}>{words(kind)}</Badge> },
          {
            heading: 'For',
            minor: true,
            cell: (entry) => <span className="line-clamp-1 wrap-anywhere">{about(entry)}</span>,
          },
          { heading: 'Held', numeric: true, minor: true, cell: ({ held_change }) => change(held_change) },
          {
            heading: 'Credits',
            numeric: true,
            cell: ({ amount }) => <span className="font-medium">{change(amount)}</span>,
          },
          { heading: 'Available after', numeric: true, minor: true, cell: (entry) => number(entry.available_after) },
        ]}
        menu={(entry) => {
          const id = entry.attribution.execution_id;
          return [
            { label: 'Show details', onSelect: () => open(entry) },
            id && !execution_id ? { label: 'Show only this execution', onSelect: () => setExecution(id) } : null,
          ];
        }}
        empty={
          <Empty icon={BookOpen} title={execution_id ? 'This execution has no entries' : 'No entries yet'}>
            An entry is posted whenever credits are added, held, spent or taken back.
          </Empty>
        }
      />
      {dialog.shown}
    </Page>
  );
}

function EntryDialog({ entry, onClose }: { entry: LedgerEntry; onClose(): void }) {
  const { user_id, credential_id, workforce_id, execution_id, agent_id, model, service } = entry.attribution;
  const { nameOf } = useNames(['user', 'token', 'workforce', 'agent']);
  const mayOpen = useCan()(api.executions.get);
  const told = (name: string, value: string | null): [string, string] | null => (value ? [name, value] : null);
  const named = (name: string, kind: Named, id: string | null) => told(name, id && nameOf(kind, id));
  const tokens = `${number(entry.input_tokens)} in, ${number(entry.output_tokens)} out`;
  return (
    <Dialog title={`Entry ${number(entry.seq)}: ${entry.kind}`} description={KINDS[entry.kind][1]} onClose={onClose}>
      <Facts
        facts={[
          ['Time', <Time at={entry.created_at} />],
          told('Reason', entry.reason),
          ['Credits', signed(entry.amount)],
          entry.included_change !== 0 && ['Of which included', signed(entry.included_change)],
          entry.held_change !== 0 && ['Held', signed(entry.held_change)],
          entry.owed_change !== 0 && ['Owed', signed(entry.owed_change)],
          [
            'Afterwards',
            `${number(entry.available_after)} available, ${number(entry.held_after)} held, ${number(entry.owed_after)} owed`,
          ],
          entry.input_tokens + entry.output_tokens > 0 && [
            'Tokens',
            entry.estimated ? `${tokens} (estimated)` : tokens,
          ],
          told('Model', model),
          told('Service', service),
          named('Workforce', 'workforce', workforce_id),
          named('Agent', 'agent', agent_id),
          named('User', 'user', user_id),
          named('Credential', 'token', credential_id),
          execution_id !== null && [
            'Execution',
            mayOpen ? (
              <Link to={`/executions/${execution_id}`} className="link">
                Open the execution
              </Link>
            ) : (
              execution_id
            ),
          ],
          entry.hold_key !== null && ['Hold', <code className="text-xs">{entry.hold_key}</code>],
        ]}
      />
      <div className="flex justify-end">
        <Button onClick={onClose}>Close</Button>
      </div>
    </Dialog>
  );
}
