import { api, type ServiceStatus } from '#lib/contracts';
import { CircleAlert, CircleCheck, CircleX } from 'lucide-react';
import { use } from 'react';
import { Link } from 'react-router';
import { ExtensionsContext } from '../api/extensions.js';
import { useAll } from '../api/reads.js';
import { Badge } from '../ui/badge.js';
import { Card } from '../ui/card.js';
import { Stat, Stats } from '../ui/facts.js';
import { bytes, capitalized, number } from '../ui/format.js';
import { Page } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import { Time } from '../ui/time.js';

const STATUSES = {
  up: { tone: 'good', icon: CircleCheck },
  degraded: { tone: 'warn', icon: CircleAlert },
  down: { tone: 'bad', icon: CircleX },
} as const;

const JOBS: Record<string, string> = {
  gateway: 'Takes every request, and serves this console.',
  identity: 'Issues credentials and decides roles.',
  billing: 'Meters credits, and keeps plans and payments.',
  secrets: 'Holds the vault, and rotates keys.',
  orchestrator: 'Runs the agents.',
};

export default function ServicesPage() {
  const services = useAll(api.services.list, {});
  return (
    <Page title="Services" description="Each process reports every few seconds. This page follows them.">
      <Loaded query={services}>
        {(all) => (
          <>
            <Totals services={all} />
            <div className="grid gap-4 lg:grid-cols-2">
              {all.map((service) => (
                <ServiceCard key={service.name} service={service} />
              ))}
            </div>
          </>
        )}
      </Loaded>
    </Page>
  );
}

function Totals({ services }: { services: ServiceStatus[] }) {
  const replicas = services.flatMap((service) => service.replicas);
  const waiting = (isParked: boolean): number =>
    services
      .flatMap(({ queues }) => queues)
      .reduce((sum, queue) => sum + ((queue.kind === 'parked') === isParked ? queue.waiting : 0), 0);
  const linked = (to: string, value: number) => (
    <Link to={to} className="block underline-offset-2 hover:underline">
      {number(value)}
    </Link>
  );
  return (
    <Stats>
      <Stat
        label="Services up"
        value={`${services.filter(({ status }) => status !== 'down').length} of ${services.length}`}
      />
      <Stat
        label="Replicas ready"
        value={`${replicas.filter(({ status }) => status === 'ready').length} of ${replicas.length}`}
      />
      <Stat label="Waiting in queues" value={linked('/system/queues', waiting(false))} />
      <Stat label="Parked events" value={linked('/system/parked-events', waiting(true))} />
    </Stats>
  );
}

function ServiceCard({ service: { name, status, replicas } }: { service: ServiceStatus }) {
  const extension = use(ExtensionsContext)?.find((each) => each.name === name);
  const badges = (
    <span className="flex gap-1.5">
      {extension && <Badge>Extension</Badge>}
      <Badge {...STATUSES[status]}>{capitalized(status)}</Badge>
    </span>
  );
  return (
    <Card flush title={capitalized(name)} aside={badges}>
      <p className="px-4 py-2.5 text-sm text-muted">
        {extension?.description ?? JOBS[name] ?? 'An extension that has announced nothing.'}
      </p>
      {replicas.length === 0 && (
        <p className="border-t px-4 py-2.5 text-sm text-bad">
          No replica is running. What needs it is refused or waits.
        </p>
      )}
      <ul>
        {replicas.map((replica) => (
          <Replica key={replica.id} replica={replica} />
        ))}
      </ul>
    </Card>
  );
}

function Replica({ replica }: { replica: ServiceStatus['replicas'][number] }) {
  const failing = Object.entries(replica.checks).flatMap(([check, passes]) => (passes ? [] : check));
  return (
    <li className="flex flex-wrap items-baseline gap-x-4 border-t px-4 py-2.5 text-sm">
      <span className="min-w-0 flex-1 basis-40 truncate font-mono text-xs" title={replica.host}>
        {replica.host}:{replica.pid}
      </span>
      <span className="text-muted tabular-nums">{bytes(replica.memory_bytes)}</span>
      <span className="text-muted">
        Since <Time at={replica.started_at} />
      </span>
      {replica.status === 'not_ready' && <span className="basis-full text-warn">Waits for: {failing.join(', ')}.</span>}
      {replica.status === 'silent' && (
        <span className="basis-full text-bad">
          Silent since <Time at={replica.heard_at} clock />. It has died, or cannot reach the broker.
        </span>
      )}
    </li>
  );
}
