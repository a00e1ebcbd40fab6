import { api, type ObservationKind } from '#lib/contracts';
import { ArrowRight, History } from 'lucide-react';
import { useList } from '../api/reads.js';
import { Card } from '../ui/card.js';
import { Filters, SelectFilter, useParam } from '../ui/filters.js';
import { number } from '../ui/format.js';
import { ListTable } from '../ui/list.table.js';
import { Empty, Loaded, More } from '../ui/states.js';
import { Time } from '../ui/time.js';
import { HealthBadge, OutcomeBadge } from './badges.js';
import type { Source } from './source.js';

const KINDS: Record<ObservationKind, string> = { call: 'Call', test: 'Test', scheduled: 'Scheduled check' };

export function HistoryView({ source: { id } }: { source: Source }) {
  const [kind] = useParam('kind', Object.keys(KINDS) as ObservationKind[]);
  const history = useList(api.dataSources.history, { id, kind }, { keep: true });
  const changes = useList(api.dataSources.healthChanges, { id });
  return (
    <>
      <Filters>
        <SelectFilter
          param="kind"
          label="Kind"
          any="Any kind"
          options={Object.entries(KINDS).map(([value, label]) => ({ value, label }))}
        />
      </Filters>
      <div className="grid grid-cols-1 items-start gap-5 xl:grid-cols-[minmax(0,1fr)_22rem]">
        <ListTable
          label="Calls and checks"
          query={history}
          keyOf={(each) => each.id}
          columns={[
            { heading: 'When', tight: true, cell: ({ created_at }) => <Time at={created_at} /> },
            { heading: 'Kind', minor: true, cell: (each) => KINDS[each.kind] },
            {
              heading: 'Outcome',
              cell: (each) => (
                <>
                  <OutcomeBadge {...each} />
                  <p className="wrap-anywhere text-muted">{each.error}</p>
                </>
              ),
            },
            { heading: 'Took', numeric: true, tight: true, cell: ({ latency_ms }) => `${number(latency_ms)} ms` },
            {
              heading: 'Health after',
              minor: true,
              tight: true,
              cell: ({ health }) => <HealthBadge health={health} />,
            },
          ]}
          empty={
            <Empty icon={History} title={kind ? 'None of this kind' : 'Not called yet'}>
              The latest calls, tests and checks are kept, without their paths or answers.
            </Empty>
          }
        />
        <Card title="Changes of health">
          <Loaded query={changes}>
            {(items) =>
              items.length === 0 ? (
                <p className="text-sm text-muted">Its health has not changed.</p>
              ) : (
                <ol className="space-y-2 text-sm">
                  {items.map(({ version, previous, health, created_at }) => (
                    <li key={version} className="flex flex-wrap items-center gap-1.5">
                      <HealthBadge health={previous} />
                      <ArrowRight role="img" aria-label="to" className="size-3.5 text-muted" />
                      <HealthBadge health={health} />
                      <Time at={created_at} className="ml-auto text-muted" />
                    </li>
                  ))}
                </ol>
              )
            }
          </Loaded>
          <More query={changes} />
        </Card>
      </div>
    </>
  );
}
