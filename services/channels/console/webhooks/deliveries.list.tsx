import { History } from 'lucide-react';
import {
  type Column,
  Empty,
  Filters,
  ListTable,
  number,
  optionsOf,
  SelectFilter,
  Time,
  useAll,
  useList,
  useParam,
} from 'retinue/console';
import { channelsApi } from '../../src/api/index.js';
import type { DeliveryStatus, WebhookDelivery, WebhookEndpoint } from '../../src/api/webhooks.js';
import { DeliveryBadge } from './delivery.dialog.js';

const STATUSES: DeliveryStatus[] = ['pending', 'succeeded', 'failed', 'withheld'];

interface ListProps {
  endpoint: WebhookEndpoint;
  open(delivery: WebhookDelivery): void;
}

export function DeliveriesList({ endpoint: { id }, open }: ListProps) {
  const [status] = useParam('status', STATUSES);
  const [type] = useParam('type');
  const known = useAll(channelsApi.webhookEndpoints.eventTypes, {}).data ?? [];
  const types = [...known.flatMap((each) => (each.readable ? each.type : [])), 'webhook.test'];
  const columns: Column<WebhookDelivery>[] = [
    {
      heading: 'Event',
      cell: (row) => (
        <div className="min-w-32 wrap-anywhere">
          <button
            type="button"
            className="py-0.5 text-left font-medium underline-offset-2 hover:underline"
            onClick={() => open(row)}
          >
            {row.type}
          </button>
          <p className="line-clamp-2 text-muted empty:hidden">{row.error}</p>
          <Time at={row.created_at} className="block text-xs text-muted md:hidden" />
        </div>
      ),
    },
    { heading: 'Status', tight: true, cell: (row) => <DeliveryBadge delivery={row} /> },
    { heading: 'Attempts', numeric: true, minor: true, cell: (row) => number(row.attempt_count) },
    { heading: 'When', numeric: true, minor: true, cell: (row) => <Time at={row.created_at} className="text-muted" /> },
  ];
  return (
    <div className="min-w-0 space-y-3">
      <div className="flex flex-wrap items-center justify-between gap-3">
        <h2 className="text-sm font-semibold">Deliveries</h2>
        <Filters>
          <SelectFilter
            param="type"
            label="Event"
            any="Any event"
            options={types.map((value) => ({ value, label: value }))}
          />
          <SelectFilter param="status" label="Status" any="Any status" options={optionsOf(STATUSES)} />
        </Filters>
      </div>
      <ListTable
        label="Deliveries"
        query={useList(channelsApi.webhookDeliveries.list, { id, status, type }, { keep: true })}
        columns={columns}
        keyOf={(row) => row.id}
        empty={
          <Empty icon={History} title={(status ?? type) ? 'None matches' : 'Nothing has been sent yet'}>
            {(status ?? type)
              ? 'Try other filters.'
              : 'Each event shows here, with its attempts. Send a test to see one.'}
          </Empty>
        }
      />
    </div>
  );
}
