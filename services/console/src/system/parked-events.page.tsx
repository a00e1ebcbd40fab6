import { api } from '#lib/contracts';
import { CircleCheck, FileJson, RotateCw, Trash2 } from 'lucide-react';
import { use } from 'react';
import { useAct } from '../api/actions.js';
import { ExtensionsContext, operationNamed } from '../api/extensions.js';
import { call } from '../api/operations.js';
import { useCan } from '../api/permissions.js';
import { type ItemOf, useAll, useList } from '../api/reads.js';
import { ServicesContext } from '../api/services.js';
import { Button } from '../ui/button.js';
import { Dialog } from '../ui/dialog.js';
import { Code } from '../ui/facts.js';
import { useParam } from '../ui/filters.js';
import { capitalized, number } from '../ui/format.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Page } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import { Tabs } from '../ui/tabs.js';
import { Time } from '../ui/time.js';
import { useDialog } from '../ui/use-dialog.js';
import { readable } from '../ui/values.js';

const FOR_GOOD = 'The service will never handle it, so whatever should have followed from it will not.';

type Group = typeof api.identityParkedEvents;
type Parked = ItemOf<Group['list']>;

const nameOf = ({ type }: Parked): string => type.replace(/^retinue\./, '');

/** The operations of each service that has them. They are alike but for their paths. */
function useGroups(): Group[] {
  const extensions = use(ExtensionsContext) ?? [];
  return use(ServicesContext).flatMap((service) => {
    const named = (name: string) => operationNamed(`${service}ParkedEvents.${name}`, extensions);
    const group = { list: named('list'), retry: named('retry'), discard: named('discard') };
    return Object.values(group).every(Boolean) ? (group as Group) : [];
  });
}

export default function ParkedEventsPage() {
  const can = useCan();
  const [chosen] = useParam('service');
  const services = useAll(api.services.list, {}).data;
  const parkedIn = (service: string): number =>
    services?.find(({ name }) => name === service)?.queues.find(({ kind }) => kind === 'parked')?.waiting ?? 0;
  const groups = useGroups().filter(({ list }) => can(list));
  const group = groups.find(({ list }) => list.service === chosen) ?? api.identityParkedEvents;
  const tabs = groups.map(({ list: { service } }) => ({
    value: service,
    label: capitalized(service) + (parkedIn(service) ? ` (${number(parkedIn(service))})` : ''),
  }));
  return (
    <Page
      title="Parked events"
      description="Events that a service kept failing on. Mend the cause, then try them again."
    >
      <Tabs label="Service" param="service" current={group.list.service} tabs={tabs} />
      <ParkedEvents key={group.list.service} {...group} />
    </Page>
  );
}

function ParkedEvents({ list, retry, discard }: Group) {
  const can = useCan();
  const dialog = useDialog();
  const events = useList(list, {});
  const retried = useAct(retry, { done: 'The event was handled.' });
  const show = (event: Parked): void =>
    dialog.open(
      <Dialog wide title={nameOf(event)} description={event.error} onClose={dialog.close}>
        <Code value={readable(event.payload)} />
        <div className="flex justify-end">
          <Button onClick={dialog.close}>Close</Button>
        </div>
      </Dialog>,
    );
  const giveUp = (event: Parked): void =>
    dialog.confirm({
      title: `Discard ${nameOf(event)}?`,
      description: FOR_GOOD,
      submit: 'Discard',
      work: () => call(discard, { id: event.id }),
      changes: [discard],
      done: 'The event was discarded.',
    });
  return (
    <>
      <ListTable
        label="Parked events"
        query={events}
        keyOf={({ id }) => id}
        nameOf={nameOf}
        columns={[
          { heading: 'Event', cell: (event) => <RowTitle name={nameOf(event)}>{event.error}</RowTitle> },
          {
            heading: 'Parked',
            tight: true,
            minor: true,
            cell: ({ parked_at }) => <Time at={parked_at} className="text-muted" />,
          },
        ]}
        menu={(event) => [
          { label: 'Show the event', icon: FileJson, onSelect: () => show(event) },
          can(retry) && { label: 'Try again', icon: RotateCw, onSelect: () => retried.mutate({ id: event.id }) },
          can(discard) && { label: 'Discard', icon: Trash2, danger: true, onSelect: () => giveUp(event) },
        ]}
        bulk={{
          noun: 'event',
          actions: [
            can(retry) && { label: 'Retry', done: 'Handled', each: ({ id }) => call(retry, { id }), changes: [retry] },
            can(discard) && {
              label: 'Discard',
              done: 'Discarded',
              warning: 'The service will never handle them, so whatever should have followed from them will not.',
              each: ({ id }) => call(discard, { id }),
              changes: [discard],
            },
          ],
        }}
        empty={
          <Empty icon={CircleCheck} title="Nothing is parked">
            {capitalized(list.service)} has given up on no event.
          </Empty>
        }
      />
      {dialog.shown}
    </>
  );
}
