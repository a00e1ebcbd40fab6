import { invalid, unavailable } from '#lib/contracts';
import { pause } from '#lib/runtime';
import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { Rendered, Reply } from './rendered.js';

const THREADS = 2;
// With the wait for a thread, a rendering ends within the 30 seconds that the gateway gives a request.
const RENDER_MS = 12_000;
const HEAP_MB = 384;
const WAIT_FOR_THREAD_MS = 15_000;
const LOOK_FOR_THREAD_MS = 5;
const IDLE_MS = 60_000;

// The built file, also when this one runs from source: a new thread cannot load TypeScript.
const PROGRAM = new URL('../../dist/markdown/render.thread.js', import.meta.url);

function refusalOf(error: unknown): string | undefined {
  const { name, code } = error as NodeJS.ErrnoException;
  const isTooMuch = name === 'AbortError' || name === 'RangeError' || code === 'ERR_WORKER_OUT_OF_MEMORY';
  return isTooMuch ? 'is too intricate to render; split it, or look for long runs of brackets or asterisks' : undefined;
}

/** Renders in threads, which start on first use and end when idle, so that no text can stall or crash the service. */
@Injectable()
export class Markdown implements OnApplicationShutdown {
  private readonly idle = new Map<Worker, NodeJS.Timeout>();
  private readonly served = new Set<string>();

  /** Call it outside any transaction. An account gets one thread at a time. Throws VALIDATION_ERROR on `content`. */
  async render(accountId: string, source: string, limitMs = RENDER_MS): Promise<Rendered> {
    const deadline = Date.now() + WAIT_FOR_THREAD_MS;
    while (this.served.size >= THREADS || this.served.has(accountId)) {
      if (Date.now() > deadline) throw unavailable('The Markdown renderer, busy with other texts,');
      await pause(LOOK_FOR_THREAD_MS);
    }
    this.served.add(accountId);
    const reply = await this.run(source, limitMs).finally(() => this.served.delete(accountId));
    if ('refusal' in reply) throw invalid('content', reply.refusal);
    return reply.rendered;
  }

  async onApplicationShutdown(): Promise<void> {
    await Promise.all([...this.idle.keys()].map((thread) => this.take(thread).terminate()));
  }

  private async run(source: string, limitMs: number): Promise<Reply> {
    const [rested] = this.idle.keys();
    const thread = rested ? this.take(rested) : await this.start();
    try {
      thread.postMessage(source);
      const [reply] = (await once(thread, 'message', { signal: AbortSignal.timeout(limitMs) })) as [Reply];
      this.idle.set(thread, setTimeout(() => void this.take(thread).terminate(), IDLE_MS).unref());
      return reply;
    } catch (error) {
      void thread.terminate();
      const refusal = refusalOf(error);
      if (!refusal) throw error;
      return { refusal };
    }
  }

  private async start(): Promise<Worker> {
    const thread = new Worker(PROGRAM, { env: {}, execArgv: [], resourceLimits: { maxOldGenerationSizeMb: HEAP_MB } });
    // One that fails after it was given up on must not end the process.
    thread.on('error', () => undefined);
    await once(thread, 'message');
    thread.unref();
    return thread;
  }

  private take(thread: Worker): Worker {
    clearTimeout(this.idle.get(thread));
    this.idle.delete(thread);
    return thread;
  }
}
