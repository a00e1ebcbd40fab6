import { api, KEPT_FAILURES, type ModelHealth, type Provider, type ProviderHealth } from '#lib/contracts';
import { CircleAlert, CircleCheck, HeartPulse, Pause } from 'lucide-react';
import { useEffect } from 'react';
import { useRead } from '../api/reads.js';
import { Badge } from '../ui/badge.js';
import { Card } from '../ui/card.js';
import { None } from '../ui/facts.js';
import { number } from '../ui/format.js';
import { Empty, Loaded } from '../ui/states.js';
import { type Column, Table } from '../ui/table.js';
import { Time } from '../ui/time.js';

const LOOKS = {
  paused: { tone: 'bad', icon: Pause, children: 'Paused' },
  failing: { tone: 'warn', icon: CircleAlert, children: 'Failing' },
  working: { tone: 'good', icon: CircleCheck, children: 'Working' },
} as const;
const CLOCK_SLACK_MS = 1000;
const LONGEST_WAIT_MS = 86_400_000;

/** A pause ends with no event, so the health is read once more when it is due to. */
export function useHealth(id: string) {
  const health = useRead(api.providers.health, { id });
  const { data, refetch } = health;
  const [due] = (data?.models ?? []).flatMap(({ paused_until }) => paused_until ?? []).sort();
  useEffect(() => {
    if (!due) return;
    const wait = Math.min(LONGEST_WAIT_MS, Math.max(0, Date.parse(due) - Date.now())) + CLOCK_SLACK_MS;
    const timer = setTimeout(() => void refetch(), wait);
    return () => clearTimeout(timer);
  }, [due, refetch]);
  return health;
}

export function HealthBadge({ state }: { state: ModelHealth['state'] | null | undefined }) {
  return state ? <Badge {...LOOKS[state]} /> : <None>No calls yet</None>;
}

function breaker({ circuit, paused_until }: ModelHealth) {
  if (!paused_until) return circuit === 'closed' ? 'Closed' : 'Half open: the next call is a probe';
  return (
    <>
      Open until <Time at={paused_until} clock />
    </>
  );
}

const when = (at: string | null) => (at ? <Time at={at} /> : <None />);

const STATE: Column<ModelHealth>[] = [
  { heading: 'Model', cell: ({ model }) => <code className="block min-w-24 wrap-anywhere">{model}</code> },
  { heading: 'State', cell: ({ state }) => <HealthBadge state={state} /> },
  { heading: 'Breaker', cell: breaker },
  { heading: 'Failures in a row', numeric: true, minor: true, cell: (model) => number(model.failures_in_a_row) },
];
const TIMES: Column<ModelHealth>[] = [
  { heading: 'Last answer', numeric: true, minor: true, cell: ({ answered_at }) => when(answered_at) },
  { heading: 'Last failure', numeric: true, minor: true, cell: ({ failed_at }) => when(failed_at) },
];
const FAILURES: Column<ProviderHealth['failures'][number]>[] = [
  { heading: 'When', tight: true, cell: ({ created_at }) => <Time at={created_at} className="pr-4" /> },
  { heading: 'Model', minor: true, cell: ({ model }) => <code>{model}</code> },
  { heading: 'What happened', cell: ({ message }) => <span className="wrap-anywhere">{message}</span> },
];

export function HealthTab({ provider: { id, own } }: { provider: Provider }) {
  return (
    <Loaded query={useHealth(id)}>
      {({ models, failures }) =>
        models.length + failures.length === 0 ? (
          <Empty icon={HeartPulse} title="No calls yet">
            Once agents call these models, this shows which answer, which fail, and why.
          </Empty>
        ) : (
          <>
            <Card title="Breakers" flush>
              <Table label="Breakers" columns={own ? [...STATE, ...TIMES] : STATE} rows={models} />
              <p className="border-t px-4 py-2.5 text-sm text-muted">
                After repeated outages a model's breaker opens. Calls to it pause, and agents use their fallback. Then
                one call goes as a probe, and an answer closes the breaker.
              </p>
            </Card>
            {failures.length > 0 && (
              <Card title="Recent failures" aside={`The latest ${KEPT_FAILURES} are kept`} flush>
                <Table label="Recent failures" columns={FAILURES} rows={failures} />
              </Card>
            )}
          </>
        )
      }
    </Loaded>
  );
}
