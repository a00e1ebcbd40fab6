import { api } from '#lib/contracts';
import { CircleAlert } from 'lucide-react';
import { useParams } from 'react-router';
import { useRead } from '../api/reads.js';
import { Day } from '../billing/day.js';
import { providerName } from '../billing/providers.js';
import { Badge } from '../ui/badge.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Stat, Stats } from '../ui/facts.js';
import { duration, number, words } from '../ui/format.js';
import { Notice } from '../ui/notice.js';
import { Page } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import { Table } from '../ui/table.js';
import { Time } from '../ui/time.js';
import { ReconciliationBadge } from './reconciliation.badge.js';

export default function ReconciliationPage() {
  const { id = '' } = useParams();
  const query = useRead(api.paymentReconciliations.get, { id });
  const { data } = query;
  return (
    <Page
      title={data ? `Reconciliation with ${providerName(data.provider)}` : 'Reconciliation'}
      back={{ to: '/revenue/reconciliations', label: 'Reconciliations' }}
      description={
        data && (
          <>
            <ReconciliationBadge {...data} /> Started <Time at={data.created_at} />
            {data.finished_at && `, and took ${duration(data.created_at, data.finished_at)}`}.
          </>
        )
      }
      actions={
        data?.finished_at === null && (
          <Button busy={query.isFetching} onClick={() => void query.refetch()}>
            Check again
          </Button>
        )
      }
    >
      <Loaded query={query}>
        {({ error, since, checked, mended, failed, findings }) => (
          <>
            {error && (
              <Notice tone="bad" icon={CircleAlert} title="It stopped short.">
                {error}
              </Notice>
            )}
            <Stats>
              <Stat label="Records checked" value={number(checked)}>
                Since <Day at={since} />
              </Stat>
              <Stat label="Mended" value={number(mended)} />
              <Stat label="Could not be mended" value={number(failed)} />
            </Stats>
            {findings.length > 0 && (
              <Card title="Findings" aside={findings.length < mended + failed && `The first ${findings.length}`} flush>
                <Table
                  label="Findings"
                  rows={findings}
                  columns={[
                    { heading: 'Kind', tight: true, cell: ({ kind }) => words(kind) },
                    {
                      heading: 'Its id at the provider',
                      cell: ({ ref }) => <code className="text-xs wrap-anywhere">{ref}</code>,
                    },
                    {
                      heading: 'Outcome',
                      cell: (found) =>
                        found.error ? (
                          <span className="text-bad">{found.error}</span>
                        ) : (
                          <Badge tone="good">Mended</Badge>
                        ),
                    },
                  ]}
                />
              </Card>
            )}
          </>
        )}
      </Loaded>
    </Page>
  );
}
