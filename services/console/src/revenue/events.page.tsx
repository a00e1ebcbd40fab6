import { api, type PaymentEventStatus } from '#lib/contracts';
import { ListFilter, RotateCw, Webhook } from 'lucide-react';
import { useAct } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useList } from '../api/reads.js';
import { providerName, providerOptions, PROVIDERS } from '../billing/providers.js';
import { Filters, SearchFilter, SelectFilter, useParam } from '../ui/filters.js';
import { number, optionsOf } from '../ui/format.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Page } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import { Time } from '../ui/time.js';
import { EVENT_STATUSES, EventBadge, REPLAYED } from './event.badge.js';

const STATUSES = Object.keys(EVENT_STATUSES) as PaymentEventStatus[];
const LONGEST_ID = 300;

export default function EventsPage() {
  const [provider] = useParam('provider', PROVIDERS);
  const [status] = useParam('status', STATUSES);
  const event_id = useParam('q')[0]?.slice(0, LONGEST_ID);
  const isFiltered = Boolean(provider ?? status ?? event_id);
  const mayReplay = useCan()(api.paymentEvents.replay);
  const replay = useAct(api.paymentEvents.replay, { done: REPLAYED });
  return (
    <Page title="Payment events" description="The webhooks that providers have sent, and what became of each.">
      <Filters>
        <SearchFilter label="The provider’s event id" />
        <SelectFilter param="provider" label="Provider" any="Any provider" options={providerOptions(PROVIDERS)} />
        <SelectFilter param="status" label="Status" any="Any status" options={optionsOf(STATUSES)} />
      </Filters>
      <ListTable
        label="Payment events"
        query={useList(api.paymentEvents.list, { provider, status, event_id }, { keep: true })}
        keyOf={({ id }) => id}
        nameOf={(event) => event.event_id ?? `event ${event.seq}`}
        columns={[
          {
            heading: 'Event',
            cell: (event) => (
              <RowTitle
                to={`/revenue/events/${event.id}`}
                name={event.type ?? 'Unknown event'}
                badges={<EventBadge {...event} />}
              >
                {event.error ?? event.event_id}
              </RowTitle>
            ),
          },
          { heading: 'Provider', minor: true, tight: true, cell: (event) => providerName(event.provider) },
          { heading: 'Tries', minor: true, numeric: true, cell: ({ attempts }) => number(attempts) },
          { heading: 'Received', minor: true, numeric: true, cell: ({ received_at }) => <Time at={received_at} /> },
        ]}
        menu={({ id }) => [mayReplay && { label: 'Replay', icon: RotateCw, onSelect: () => replay.mutate({ id }) }]}
        bulk={{
          noun: 'event',
          actions: [
            mayReplay && {
              label: 'Replay',
              done: 'Replayed',
              each: ({ id }) => client.paymentEvents.replay({ id }),
              changes: [api.paymentEvents.replay],
            },
          ],
        }}
        empty={
          <Empty icon={isFiltered ? ListFilter : Webhook} title={isFiltered ? 'No event matches' : 'No events yet'}>
            {isFiltered
              ? 'An id must be given in full. Old events are deleted.'
              : 'They arrive once a provider has the webhook’s address.'}
          </Empty>
        }
      />
    </Page>
  );
}
