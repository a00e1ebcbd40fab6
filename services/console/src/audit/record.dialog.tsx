import type { AuditRecord } from '#lib/contracts';
import { ListFilter } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button } from '../ui/button.js';
import { Dialog } from '../ui/dialog.js';
import { Code, Facts } from '../ui/facts.js';
import { Fold } from '../ui/fold.js';
import { number, words } from '../ui/format.js';
import { useDirectory } from '../users/directory.js';
import { FILTER_LABELS, type FilterName, useAuditFilters } from './audit-filters.js';
import { actionWords, Outcome, targetKindsOf } from './audit-words.js';

const EXACT = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'long' });

/** A record that was tampered with may hold anything. */
const exactly = (at: string): string => (Number.isNaN(Date.parse(at)) ? at : EXACT.format(new Date(at)));

export function RecordDialog({ record, onClose }: { record: AuditRecord; onClose(): void }) {
  const { set } = useAuditFilters();
  const { find } = useDirectory(['user', 'role', 'group', ...targetKindsOf(record)]);
  const named = (text: string): string => find(text)?.item.name ?? text;

  function filterable(name: FilterName, value: string | null | undefined, shown?: string | null) {
    if (!value) return false;
    const fact: [string, ReactNode] = [
      FILTER_LABELS[name],
      <span className="flex items-center justify-between gap-2">
        {shown ?? named(value)}
        <Button
          variant="quiet"
          icon={ListFilter}
          title={`Filter by this ${FILTER_LABELS[name].toLowerCase()}`}
          className="-my-1.5 h-6! w-6!"
          onClick={() => {
            set({ [name]: value });
            onClose();
          }}
        />
      </span>,
    ];
    return fact;
  }

  const detailOf = (value: unknown): string =>
    Array.isArray(value)
      ? value.map(detailOf).join(', ') || 'None'
      : typeof value === 'string'
        ? named(value)
        : JSON.stringify(value);
  const details = Object.entries(Object(record.details) as object);

  return (
    <Dialog title={actionWords(record.action)} description={`Record ${number(record.seq)}`} onClose={onClose}>
      <Facts
        facts={[
          ['Outcome', <Outcome {...record} />],
          ['When', exactly(record.occurred_at)],
          filterable('action', record.action),
          filterable('target_id', record.target_id),
          filterable('actor_id', record.actor_id, record.actor_email),
          filterable('acted_by_id', record.acted_by_id, record.acted_by_email),
          filterable('credential_kind', record.credential_kind, words(record.credential_kind ?? '')),
          filterable('credential_id', record.credential_id),
          filterable('ip', record.ip),
          filterable('service', record.service, words(record.service)),
          filterable('request_id', record.request_id),
        ]}
      />
      {record.outcome === 'unknown' && (
        <p className="text-sm text-muted">
          The service did not say how it ended. Look at the target to see if it took effect.
        </p>
      )}
      {details.length > 0 && (
        <div className="space-y-2 border-t pt-4">
          <h3 className="text-sm font-semibold">Details</h3>
          <Facts facts={details.map(([name, value]) => [words(name), detailOf(value)])} />
        </div>
      )}
      <Fold summary="The record as it is stored, with its hashes">
        <Code value={record} />
      </Fold>
      <div className="flex justify-end">
        <Button onClick={onClose}>Close</Button>
      </div>
    </Dialog>
  );
}
