import type { Heartbeat, ServiceStatus } from '#lib/contracts';
import { HEARTBEAT_MS } from '#lib/messaging';

const SILENT_AFTER_MS = 3 * HEARTBEAT_MS;
/** A replica that died stays on the list for this long, so that an operator can see that it did. */
const FORGOTTEN_AFTER_MS = 300_000;
const MAX_REPLICAS = 200;

type Heard = Heartbeat & { heardMs: number };
type Replica = ServiceStatus['replicas'][number];

function replicaOf({ queues: _, leaving: __, heardMs, ...process }: Heard, nowMs: number): Replica {
  const isReady = Object.values(process.checks).every(Boolean);
  const status = nowMs - heardMs > SILENT_AFTER_MS ? 'silent' : isReady ? 'ready' : 'not_ready';
  return { ...process, heard_at: new Date(heardMs).toISOString(), status };
}

function statusOf(replicas: Replica[]): ServiceStatus['status'] {
  if (!replicas.some(({ status }) => status === 'ready')) return 'down';
  return replicas.every(({ status }) => status === 'ready') ? 'up' : 'degraded';
}

/** The processes that have been heard from. */
export class Roster {
  private readonly heard = new Map<string, Map<string, Heard>>();

  /** `expected` are listed even if they have never spoken. Another is listed until its last replica has gone. */
  constructor(private readonly expected: readonly string[]) {}

  hear(service: string, heartbeat: Heartbeat, nowMs: number): void {
    const replicas = this.heard.get(service) ?? new Map<string, Heard>();
    this.heard.set(service, replicas);
    // The latest comes last.
    replicas.delete(heartbeat.id);
    if (!heartbeat.leaving) replicas.set(heartbeat.id, { ...heartbeat, heardMs: nowMs });
    for (const [id, { heardMs }] of replicas)
      if (replicas.size > MAX_REPLICAS || nowMs - heardMs > FORGOTTEN_AFTER_MS) replicas.delete(id);
  }

  at(nowMs: number): ServiceStatus[] {
    const names = new Set([...this.expected, ...[...this.heard.keys()].sort()]);
    return [...names].flatMap((name) => {
      const heard = [...(this.heard.get(name)?.values() ?? [])].filter(
        ({ heardMs }) => nowMs - heardMs <= FORGOTTEN_AFTER_MS,
      );
      if (heard.length === 0 && !this.expected.includes(name)) return [];
      const replicas = heard
        .map((each) => replicaOf(each, nowMs))
        .sort((a, b) => a.started_at.localeCompare(b.started_at));
      // Replicas share their queues, so the latest reading stands for all.
      const queues = heard.findLast(
        (each) => each.queues.length > 0 && nowMs - each.heardMs <= SILENT_AFTER_MS,
      )?.queues;
      return [{ name, status: statusOf(replicas), replicas, queues: queues ?? [] }];
    });
  }
}
