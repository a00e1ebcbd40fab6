import { EventEmitter } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { Guests } from '../beside/guests.js';
import { StartError } from '../start.error.js';
import { LogFile } from '../supervisor/log-file.js';
import { Supervised, WrongSettingError, type ProcessPlan } from '../supervisor/supervised.js';
import { DataFolder, dataPaths, makeDataFolder, type DataPaths } from './data-folder.js';
import { extensionsOf, requireSound } from './extensions.js';
import { Layout, type InstanceOptions } from './layout.js';
import { RunLock } from './run-record.js';
import type { Environment, ServiceEntry } from './services.js';

const firstAdminSchema = z.object({
  type: z.literal('first-admin'),
  email: z.string(),
  password: z.string().optional(),
});

export interface FirstAdmin {
  email: string;
  /** Known only in the run that generated it. */
  password?: string;
}

interface InstanceEvents {
  line: [name: string, line: string];
  restart: [name: string, reason: string, delayMs: number];
  /** A process that the instance needs will not be started again. */
  failure: [error: Error];
  /** An extension will not, and the rest goes on. */
  loss: [name: string, error: Error];
}

const START_LIMIT_MS = 180_000;
/** How long a start waits for extensions once the core is ready. They go on starting after that. */
const EXTENSIONS_WAIT_MS = 60_000;

/** The whole product on one data folder: PostgreSQL, NATS and the services, each kept running. */
export class Instance extends EventEmitter<InstanceEvents> {
  firstAdmin: FirstAdmin | undefined;
  private readonly processes: Supervised[] = [];
  private readonly logs: LogFile[] = [];
  private stopping: Promise<void> | undefined;
  private replicas = 1;
  private readonly guests: Guests;
  private readonly ending = new AbortController();
  private watchingGuests: Promise<void> | undefined;

  private constructor(
    readonly layout: Layout,
    private readonly folder: DataFolder,
    private readonly lock: RunLock,
    private readonly env: Environment,
  ) {
    super();
    this.guests = new Guests(folder.paths, {
      admit: async (extension) => {
        const { name } = extension;
        if (this.processes.some((each) => each.name === name && each.state !== 'failed'))
          throw new StartError(`This instance runs ${name} itself. To serve it, leave it out of RETINUE_EXTENSIONS.`);
        return layout.admit(extension, () => this.process('nats').kill('SIGHUP'));
      },
      withdrawAllBut: (guests) => layout.withdrawAllBut(guests),
      onChange: () => this.publish(),
    });
  }

  /** Takes the data folder and chooses the ports. Nothing runs before `start`, and `stop` is due in any case. */
  static async open(options: InstanceOptions): Promise<Instance> {
    const choice = extensionsOf(options.env);
    await requireSound(choice);
    const paths = dataPaths(options.dataDir);
    makeDataFolder(paths);
    const lock = await RunLock.take(paths);
    try {
      const folder = new DataFolder(paths);
      return new Instance(await Layout.choose(options, folder, choice), folder, lock, options.env);
    } catch (error) {
      lock.release();
      throw error;
    }
  }

  get paths(): DataPaths {
    return this.folder.paths;
  }

  get extensions(): Supervised[] {
    return this.processes.filter(({ plan }) => plan.isOptional);
  }

  /** Resolves when the core is ready, and each extension is ready, has failed or has had its time. */
  async start(): Promise<void> {
    const hadModel = this.folder.remembered.has_had_model;
    if (this.env.LLM_API_BASE) this.folder.remember({ has_had_model: true });

    let timer: NodeJS.Timeout | undefined;
    const tooSlow = new Promise<never>((_, reject) => {
      timer = setTimeout(() => reject(this.slowStartError()), START_LIMIT_MS).unref();
    });
    let extensions: Promise<unknown>;
    try {
      ({ extensions } = await Promise.race([this.startProcesses(), tooSlow]));
    } catch (error) {
      // A model that the orchestrator refused was never configured, and need not cost the folder its rehearsal.
      const wasRefused = error instanceof WrongSettingError && error.processName === 'orchestrator';
      if (wasRefused) this.folder.remember({ has_had_model: hadModel });
      throw error;
    } finally {
      clearTimeout(timer);
    }
    this.watchingGuests = this.guests.watch(this.ending.signal);
    await Promise.race([extensions, sleep(EXTENSIONS_WAIT_MS, undefined, { ref: false })]);
  }

  stop(): Promise<void> {
    return (this.stopping ??= this.stopInOrder());
  }

  process(name: string): Supervised {
    const found = this.processes.find((each) => each.name === name);
    if (!found) throw new Error(`This instance has no process named ${name}.`);
    return found;
  }

  /** Runs one more process of a service, and resolves when it is ready. */
  async addReplica(service: string, env: Environment = {}): Promise<Supervised> {
    const name = `${service}-${++this.replicas}`;
    const replica = this.supervise(await this.layout.servicePlan(this.layout.service(service), { name, env }));
    await this.startUnlessStopping(replica);
    return replica;
  }

  /** Runs an extension that is installed and was not chosen, and resolves when it is ready. */
  async addExtension(name: string): Promise<Supervised> {
    const extension = this.supervise(await this.layout.servicePlan(await this.layout.include(name)));
    await this.startUnlessStopping(extension);
    return extension;
  }

  logFile(name: string): string {
    return join(this.paths.logs, `${name}.log`);
  }

  private async startProcesses(): Promise<{ extensions: Promise<unknown> }> {
    const { layout } = this;
    const servers = layout.serverPlans().map((plan) => this.supervise(plan));
    const plans = await Promise.all(layout.services.map((service) => layout.servicePlan(service)));
    for (const plan of plans) this.supervise(plan);

    const started = new Map(servers.map((server) => [server.name, this.startUnlessStopping(server)]));
    // A service would wait for its servers by itself, but with retries, and with failures in its log.
    const startService = async ({ name, natsUser, hasDatabase }: ServiceEntry) => {
      await Promise.all([natsUser && started.get('nats'), hasDatabase && started.get('postgres')]);
      await this.startUnlessStopping(this.process(name));
    };
    const core = layout.services.filter(({ main }) => !main).map(startService);
    const extensions = Promise.allSettled(layout.services.filter(({ main }) => main).map(startService));
    await Promise.all([...started.values(), ...core]);
    return { extensions };
  }

  private publish(): void {
    const guests = this.guests.processes;
    const own = this.processes.filter(({ name }) => !guests.some((guest) => guest.name === name));
    this.lock.publish(this.layout.url, [...own, ...guests]);
  }

  private async startUnlessStopping(supervised: Supervised): Promise<void> {
    if (this.stopping) throw new StartError(`${supervised.name} was stopped.`);
    await supervised.start();
  }

  private supervise(plan: ProcessPlan): Supervised {
    const { name } = plan;
    const log = new LogFile(this.logFile(name));
    const supervised = new Supervised(plan, {
      onLine: (line) => {
        log.write(line);
        this.emit('line', name, line);
      },
      onMessage: (message) => this.noteFirstAdmin(message),
      onChange: () => this.publish(),
      onRestart: (reason, delayMs) => this.emit('restart', name, reason, delayMs),
      onFailure: (error) => (plan.isOptional ? this.emit('loss', name, error) : this.emit('failure', error)),
    });
    this.logs.push(log);
    this.processes.push(supervised);
    return supervised;
  }

  private noteFirstAdmin(message: unknown): void {
    const admin = firstAdminSchema.safeParse(message).data;
    // An identity that restarted no longer tells the password.
    if (admin) this.firstAdmin = { email: admin.email, password: admin.password ?? this.firstAdmin?.password };
  }

  private slowStartError(): StartError {
    const late = this.processes.filter(({ state }) => state !== 'ready').map(({ name }) => name);
    return new StartError(`Not ready after ${START_LIMIT_MS / 1000} s: ${late.join(', ')}. See ${this.paths.logs}.`);
  }

  private async stopInOrder(): Promise<void> {
    this.ending.abort();
    await this.watchingGuests;
    const orders = [...new Set(this.processes.map(({ plan }) => plan.stopOrder))].sort((a, b) => a - b);
    for (const order of orders) {
      await Promise.all(this.processes.filter(({ plan }) => plan.stopOrder === order).map((each) => each.stop()));
    }
    for (const log of this.logs) log.close();
    this.lock.release();
  }
}
