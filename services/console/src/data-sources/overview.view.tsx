import { api } from '#lib/contracts';
import { Hourglass } from 'lucide-react';
import { useRead } from '../api/reads.js';
import { ChartCard } from '../charts/chart.card.js';
import { periodOf } from '../charts/series.js';
import { Badge } from '../ui/badge.js';
import { Card } from '../ui/card.js';
import { Facts, Meter, Stat, Stats } from '../ui/facts.js';
import { count, number, words } from '../ui/format.js';
import { Notice } from '../ui/notice.js';
import { Loaded } from '../ui/states.js';
import { Time } from '../ui/time.js';
import { pairsOf, type Source } from './source.js';

const WINDOWS = [
  ['minute', 'This minute'],
  ['hour', 'This hour'],
  ['day', 'Today (UTC)'],
] as const;
const DAY_MS = 86_400_000;
const FEWEST_DAYS = 14;

function Usage({ id }: { id: string }) {
  return (
    <Loaded query={useRead(api.dataSources.usage, { id })}>
      {(usage) => {
        const end = Date.parse(usage.day.resets_at);
        const oldest = usage.days.at(-1);
        const length = Math.max(FEWEST_DAYS, oldest ? Math.round((end - Date.parse(oldest.day)) / DAY_MS) : 0);
        const days = Array.from({ length }, (_, at) =>
          new Date(end - (length - at) * DAY_MS).toISOString().slice(0, 10),
        );
        const values = (field: 'sent' | 'refused') =>
          days.map((day) => usage.days.find((each) => each.day === day)?.[field] ?? 0);
        return (
          <>
            {usage.retry_after !== null && (
              <Notice tone="warn" icon={Hourglass} title="Calls are refused for now.">
                {usage.paused_until ? (
                  <>
                    Its provider asked for a pause until <Time at={usage.paused_until} />.
                  </>
                ) : (
                  'A quota is used up.'
                )}
              </Notice>
            )}
            <Stats>
              {WINDOWS.map(([window, label]) => {
                const { used, limit, resets_at } = usage[window];
                return (
                  <Stat key={window} label={label} value={count(used, 'call')}>
                    {limit === null ? (
                      'No limit'
                    ) : (
                      <div className="space-y-1.5">
                        <p>
                          of {number(limit)}, until <Time at={resets_at} />
                        </p>
                        <Meter label={label} used={used} limit={limit} />
                      </div>
                    )}
                  </Stat>
                );
              })}
            </Stats>
            <ChartCard
              title="Calls by day"
              kind="bars"
              height={160}
              periods={days.map(periodOf)}
              series={[
                { key: 'sent', label: 'Sent', values: values('sent') },
                { key: 'refused', label: 'Refused by a quota', values: values('refused'), colour: 'amber' },
              ]}
              empty="It has not been called in the last 90 days."
            />
          </>
        );
      }}
    </Loaded>
  );
}

export function OverviewView({ source }: { source: Source }) {
  const { endpoints, check_every_minutes, next_check_at } = source;
  const listed = (pairs: [string, string][], mark: string) => pairs.map((pair) => pair.join(mark)).join(', ') || null;
  return (
    <>
      <Usage id={source.id} />
      <div className="grid items-start gap-5 lg:grid-cols-2">
        <Card title="About">
          {source.description && <p className="text-sm whitespace-pre-wrap">{source.description}</p>}
          <Facts
            facts={[
              ['Slug', <code key="slug">{source.slug}</code>],
              ['Category', `${words(source.category)}, priority ${source.priority}`],
              [
                'Health',
                <>
                  {words(source.health)} since <Time at={source.health_since} />
                </>,
              ],
              [
                'Checks',
                check_every_minutes ? (
                  <>
                    Every {count(check_every_minutes, 'minute')}
                    {next_check_at && (
                      <>
                        , next <Time at={next_check_at} />
                      </>
                    )}
                  </>
                ) : (
                  'None'
                ),
              ],
              ['Test path', <code key="test">{source.test_path}</code>],
              ['Parameters', listed(pairsOf(source.default_params), '=')],
              ['Headers', listed(Object.entries(source.headers), ': ')],
              ['Time limit', count(source.timeout_seconds, 'second')],
            ]}
          />
        </Card>
        <Card title="Endpoints" aside={source.endpoints_only ? 'Only these' : 'And any other GET'}>
          {endpoints.length === 0 && (
            <p className="text-sm text-muted">None is described, so agents must guess its paths.</p>
          )}
          {endpoints.map(({ method, path, description }, at) => (
            <div key={at} className="text-sm wrap-anywhere">
              <Badge tone={method === 'GET' ? 'info' : 'warn'}>{method}</Badge> <code className="ml-1">{path}</code>
              <p className="text-muted">{description}</p>
            </div>
          ))}
        </Card>
      </div>
    </>
  );
}
