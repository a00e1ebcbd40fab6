import { api, type ServiceStatus } from '#lib/contracts';
import { useAll } from '../api/reads.js';
import { Card } from '../ui/card.js';
import { None } from '../ui/facts.js';
import { capitalized, count, number } from '../ui/format.js';
import { RowTitle } from '../ui/list.table.js';
import { Page } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import { type Column, Table } from '../ui/table.js';
import { Time } from '../ui/time.js';

type Queue = ServiceStatus['queues'][number];

const KINDS = {
  jobs: 'Work for its workers',
  outbox: 'Events on their way to the broker',
  events: 'Events to handle',
  parked: 'Events that kept failing',
};
const ORDER = Object.keys(KINDS);

const figure = (value: number | null) =>
  value ? <strong>{number(value)}</strong> : <None>{value === 0 ? '0' : undefined}</None>;

const columnsOf = (service: string): Column<Queue>[] => [
  {
    heading: 'Queue',
    cell: ({ name, kind }) => (
      <div className="md:w-72">
        <RowTitle
          name={kind === 'events' ? name : capitalized(name)}
          to={kind === 'parked' ? `/system/parked-events?service=${service}` : undefined}
        />
      </div>
    ),
  },
  { heading: 'Holds', minor: true, cell: ({ kind }) => <div className="w-60 text-muted">{KINDS[kind]}</div> },
  { heading: 'Waiting', numeric: true, cell: ({ waiting }) => figure(waiting) },
  { heading: 'In hand', numeric: true, cell: ({ active }) => figure(active) },
  {
    heading: 'Oldest',
    numeric: true,
    minor: true,
    cell: ({ oldest_at }) => <div className="ml-auto w-28">{oldest_at ? <Time at={oldest_at} /> : <None />}</div>,
  },
];

export default function QueuesPage() {
  const services = useAll(api.services.list, {});
  return (
    <Page
      title="Queues"
      description="What each service has yet to do. A number that keeps growing asks for a look at its log, or another replica."
    >
      <Loaded query={services}>
        {(all) =>
          all
            .filter(({ name }) => name !== 'gateway')
            .map(({ name, queues }) => (
              <Card key={name} flush title={capitalized(name)} aside={count(queues.length, 'queue')}>
                {queues.length === 0 ? (
                  <p className="p-4 text-sm text-muted">No replica has reported its queues lately.</p>
                ) : (
                  <Table
                    label={`Queues of ${name}`}
                    columns={columnsOf(name)}
                    rows={queues.toSorted((a, b) => ORDER.indexOf(a.kind) - ORDER.indexOf(b.kind))}
                  />
                )}
              </Card>
            ))
        }
      </Loaded>
    </Page>
  );
}
