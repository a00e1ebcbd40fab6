import { api, type KeyAction } from '#lib/contracts';
import { History } from 'lucide-react';
import { useList } from '../api/reads.js';
import { span } from '../secrets/span.js';
import { Badge, type Tone } from '../ui/badge.js';
import { None } from '../ui/facts.js';
import { Filters, SelectFilter, useParam } from '../ui/filters.js';
import { optionsOf, words } from '../ui/format.js';
import { ListTable } from '../ui/list.table.js';
import { Empty } from '../ui/states.js';
import type { Column } from '../ui/table.js';
import { Time } from '../ui/time.js';
import { KeyFilters, useKeyFilters } from './key.filters.js';
import type { HistoryEntry, Key, Version } from './key.js';
import { KeyLink } from './key.parts.js';

const TONES: Record<KeyAction, Tone> = {
  created: 'info',
  activated: 'good',
  retired: 'neutral',
  cancelled: 'warn',
  restored: 'warn',
  revoked: 'bad',
  policy_set: 'accent',
  failed: 'bad',
};
const ACTIONS = Object.keys(TONES) as KeyAction[];

function detailOf({ action, detail }: HistoryEntry): string | null {
  if (action !== 'policy_set' || !detail) return detail;
  const { enabled, interval_seconds: seconds } = JSON.parse(detail) as {
    enabled?: boolean;
    interval_seconds?: number | null;
  };
  const interval = seconds ? `Every ${span(seconds)}.` : "The installation's interval.";
  return [enabled !== undefined && `Rotation ${enabled ? 'on' : 'off'}.`, seconds !== undefined && interval]
    .filter(Boolean)
    .join(' ');
}

const EVENT: Column<HistoryEntry>[] = [
  {
    heading: 'What happened',
    cell: (entry) => (
      <div className="flex flex-wrap items-center gap-x-2 wrap-anywhere">
        <Badge tone={TONES[entry.action]}>{words(entry.action)}</Badge>
        <span>{detailOf(entry)}</span>
        <span className="text-muted">{entry.reason}</span>
      </div>
    ),
  },
  { heading: 'By', minor: true, cell: ({ by, actor_email }) => actor_email ?? <None>{`The ${by}`}</None> },
  { heading: 'When', tight: true, cell: ({ at }) => <Time at={at} className="text-muted" /> },
];

export function HistoryTable({ only, versions }: { only?: Key; versions?: Version[] }) {
  const [action] = useParam('action', ACTIONS);
  const keyFilters = useKeyFilters();
  const history = useList(api.keys.history, { ...(only ?? keyFilters), action });
  const subject: Column<HistoryEntry> = only
    ? {
        heading: 'Version',
        tight: true,
        cell: ({ key_id }) => versions?.find(({ id }) => id === key_id)?.version ?? <None />,
      }
    : {
        heading: 'Key',
        cell: (entry) => (
          <div className="min-w-20">
            <KeyLink of={entry} />
          </div>
        ),
      };
  return (
    <>
      <Filters>
        {!only && <KeyFilters />}
        <SelectFilter param="action" label="What happened" any="Anything" options={optionsOf(ACTIONS)} />
      </Filters>
      <ListTable
        label="History"
        query={history}
        columns={[subject, ...EVENT]}
        keyOf={({ seq }) => String(seq)}
        empty={
          <Empty icon={History} title="Nothing like that has happened">
            Each change to a key is kept here, with who made it and why.
          </Empty>
        }
      />
    </>
  );
}
