import { log } from '#lib/runtime';

/** The first such time is left to the start, and the second shows whether there is work. */
const WATCH_MS = 20_000;
const IDLE_SHARE = 0.1;

async function collect(): Promise<void> {
  // The one way in Node 20 to a collection that also shrinks the heap. It opens no port.
  const session = new (await import('node:inspector/promises')).Session();
  session.connect();
  await session.post('HeapProfiler.collectGarbage').finally(() => setImmediate(() => session.disconnect()));
}

/**
 * A start fills this service's large young generation, and V8 gives little back to one that polls. The
 * collection is a pause, so a process that has had work to do is left alone.
 */
export function dropStartGarbage(): void {
  setTimeout(() => {
    const before = performance.eventLoopUtilization();
    setTimeout(() => {
      if (performance.eventLoopUtilization(before).utilization > IDLE_SHARE) return;
      collect().catch((error: unknown) => log.debug({ err: error }, 'The heap was not shrunk'));
    }, WATCH_MS).unref();
  }, WATCH_MS).unref();
}
