import { invalid } from '#lib/contracts';
import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { Rendered, Reply } from './rendered.js';
import { type Turn, Turns } from './turns.js';

const THREADS = 2;
// With the wait for a thread, a rendering ends within the 30 seconds that the gateway gives a request.
const RENDER_MS = 12_000;
const HEAP_MB = 384;
const WAIT_FOR_THREAD_MS = 15_000;
/** A text that takes more is a long one. */
const QUICK_MS = 1000;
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
  private readonly turns = new Turns(THREADS);

  /** Call it outside any transaction. Throws VALIDATION_ERROR on `content`. */
  async render(accountId: string, source: string, limitMs = RENDER_MS): Promise<Rendered> {
    const deadline = Date.now() + WAIT_FOR_THREAD_MS;
    let reply: Reply | undefined;
    for (let isLong = false; !reply; isLong = true) {
      const turn = { accountId, isLong };
      reply = await this.turns.take(turn, deadline, () => this.run(turn, source, limitMs));
    }
    if ('refusal' in reply) throw invalid('content', reply.refusal);
    return reply.rendered;
  }

  async onApplicationShutdown(): Promise<void> {
    await Promise.all([...this.idle.keys()].map((thread) => this.take(thread).terminate()));
  }

  /** Gives nothing if the text proves long while another long one runs. It must then wait, and start again. */
  private async run(turn: Turn, source: string, limitMs: number): Promise<Reply | undefined> {
    const [rested] = this.idle.keys();
    const thread = rested ? this.take(rested) : await this.start();
    const stop = new AbortController();
    const timers = [
      setTimeout(() => stop.abort(), limitMs),
      setTimeout(() => {
        if (!this.turns.lengthen(turn)) stop.abort('yielded');
      }, QUICK_MS),
    ];
    try {
      thread.postMessage(source);
      const [reply] = (await once(thread, 'message', { signal: stop.signal })) as [Reply];
      this.idle.set(thread, setTimeout(() => void this.take(thread).terminate(), IDLE_MS).unref());
      return reply;
    } catch (error) {
      void thread.terminate();
      if (stop.signal.reason === 'yielded') return undefined;
      const refusal = refusalOf(error);
      if (!refusal) throw error;
      return { refusal };
    } finally {
      timers.forEach(clearTimeout);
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
