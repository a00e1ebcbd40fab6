import { setTimeout as sleep } from 'node:timers/promises';
import { Child, describeExit, type ChildListeners, type Launch } from '../process/child.js';
import { messageOf, StartError } from '../start.error.js';
import { isReadyOn } from './health.probe.js';
import { restartDelayMs, STABLE_AFTER_MS, WRONG_SETTING } from './restart.policy.js';

/** `unready` is a process that was ready, still runs, and now says that it is not. */
export const PROCESS_STATES = ['starting', 'ready', 'unready', 'restarting', 'stopping', 'stopped', 'failed'] as const;
export type ProcessState = (typeof PROCESS_STATES)[number];

export interface ProcessPlan {
  name: string;
  /** Where it listens. Unless its launch has a ready line, `/health/ready` is asked there. */
  port: number;
  /** Where it serves `/metrics`, if it does. */
  metricsPort?: number;
  /** Lower numbers are stopped first. */
  stopOrder: number;
  /** The instance goes on without it. */
  isOptional?: boolean;
  /** Called before every run. */
  prepare(): Launch | Promise<Launch>;
  /** Called after every ready line; the process counts as ready once this is done. */
  provision?(): Promise<void>;
}

export interface SupervisedListeners extends ChildListeners {
  onChange(): void;
  onRestart(reason: string, delayMs: number): void;
  /** It will not be started again. */
  onFailure(error: Error): void;
}

const PROBE_WHILE_WAITING_MS = 100;
const PROBE_WHILE_READY_MS = 2_000;

export class WrongSettingError extends StartError {
  constructor(
    readonly processName: string,
    complaint: string,
  ) {
    super(`${processName} cannot start: ${complaint}`);
  }
}

/** Keeps one process running, from `start` until `stop`. */
export class Supervised {
  state: ProcessState = 'stopped';
  private child: Child | undefined;
  private wanted: AbortController | undefined;
  private running = Promise.resolve();
  private wasEverReady = false;
  private waiting: { resolve(): void; reject(error: Error): void }[] = [];

  constructor(
    readonly plan: ProcessPlan,
    private readonly listeners: SupervisedListeners,
  ) {}

  get name(): string {
    return this.plan.name;
  }

  get port(): number {
    return this.plan.port;
  }

  get metrics_port(): number | undefined {
    return this.plan.metricsPort;
  }

  get pid(): number | null {
    return (this.child?.isRunning && this.child.pid) || null;
  }

  /** Resolves when it is ready; rejects if it fails for good or is stopped first. */
  start(): Promise<void> {
    if (this.state === 'ready' && this.pid) return Promise.resolve();
    if (!this.wanted) {
      const wanted = (this.wanted = new AbortController());
      this.running = this.running.then(() => this.keepRunning(wanted.signal)).catch((error) => this.fail(error));
    }
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
  }

  async stop(): Promise<void> {
    this.wanted?.abort();
    this.wanted = undefined;
    for (const waiter of this.waiting.splice(0)) waiter.reject(new StartError(`${this.name} was stopped.`));
    if (this.pid) this.enter('stopping');
    await Promise.all([this.child?.stop(), this.running]);
  }

  /** Signals the process behind its back: if that ends it, it is restarted like any that dies. */
  async kill(signal: NodeJS.Signals): Promise<void> {
    const child = this.child;
    if (!child?.isRunning) throw new Error(`${this.name} is not running.`);
    child.kill(signal);
    if (['SIGKILL', 'SIGTERM', 'SIGINT'].includes(signal)) await child.exited;
  }

  private async keepRunning(stopped: AbortSignal): Promise<void> {
    for (let count = 1; !stopped.aborted; count++) {
      const launch = await this.plan.prepare();
      if (stopped.aborted) break;
      const began = performance.now();
      const child = (this.child = new Child(launch, this.listeners));
      this.enter('starting');
      let trouble: string | undefined;
      (launch.readyLine ? this.awaitReadyLine(child) : this.watchHealth(child)).catch((error: unknown) => {
        trouble = messageOf(error);
        return child.stop();
      });

      const exit = await child.exited;
      if (stopped.aborted) break;
      if (performance.now() - began > STABLE_AFTER_MS) count = 1;
      const reason = trouble ? `could not be set up (${trouble})` : describeExit(exit);
      const delayMs = restartDelayMs({ code: exit.code, count, wasEverReady: this.wasEverReady });
      if (delayMs === undefined) {
        if (exit.code === WRONG_SETTING) throw new WrongSettingError(this.name, child.lastWords);
        throw new StartError(`${this.name} ${reason} before it was ready, ${count} times:\n${child.lastWords}`);
      }
      this.enter('restarting');
      this.listeners.onRestart(reason, delayMs);
      await sleep(delayMs, undefined, { signal: stopped }).catch(() => undefined);
    }
    this.enter('stopped');
  }

  private async awaitReadyLine(child: Child): Promise<void> {
    if (!(await child.announced)) return;
    await this.plan.provision?.();
    this.observe(child, true);
  }

  private async watchHealth(child: Child): Promise<void> {
    while (child.isRunning) {
      const isReady = await isReadyOn(this.port);
      this.observe(child, isReady);
      await sleep(isReady ? PROBE_WHILE_READY_MS : PROBE_WHILE_WAITING_MS, undefined, { ref: false });
    }
  }

  private observe(child: Child, isReady: boolean): void {
    if (!child.isRunning || this.state === 'stopping') return;
    if (isReady) {
      this.wasEverReady = true;
      this.enter('ready');
      for (const waiter of this.waiting.splice(0)) waiter.resolve();
    } else if (this.state === 'ready') {
      this.enter('unready');
    }
  }

  private fail(cause: unknown): void {
    const error = cause instanceof Error ? cause : new StartError(messageOf(cause));
    this.wanted = undefined;
    this.enter('failed');
    for (const waiter of this.waiting.splice(0)) waiter.reject(error);
    this.listeners.onFailure(error);
  }

  private enter(state: ProcessState): void {
    if (state === this.state) return;
    this.state = state;
    this.listeners.onChange();
  }
}
