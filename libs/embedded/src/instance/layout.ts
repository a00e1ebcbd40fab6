import type { Choice, Extension } from '#lib/manifest';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { requeueUndelivered } from '../backup/undelivered.js';
import type { Admission } from '../beside/requests.js';
import { CHECKOUT } from '../checkout.js';
import {
  natsPasswords,
  natsUrl,
  prepareNats,
  provisionNats,
  provisionReloaded,
  withdrawAllBut,
  type NatsOptions,
} from '../nats/nats.server.js';
import { closeSharedDatabases, databaseUrl, ensureDatabase } from '../postgres/databases.js';
import { postgresAdminUrl, preparePostgres, type PostgresOptions } from '../postgres/postgres.server.js';
import { freePort, LOOPBACK } from '../process/ports.js';
import { StartError } from '../start.error.js';
import type { ProcessPlan } from '../supervisor/supervised.js';
import type { DataFolder } from './data-folder.js';
import { serviceEnvironment } from './environment.js';
import { entryOf, requireSound } from './extensions.js';
import { chooseGatewayPort } from './gateway-port.js';
import { SERVICES, type Environment, type ServiceEntry, type Surroundings } from './services.js';

export interface InstanceOptions {
  dataDir: string;
  env: Environment;
  /** The gateway's port; 0 is any free one. */
  port?: number;
  /** The first of the ports on which the services serve metrics, in the order of SERVICES and then of the extensions. Else any free ones. */
  metricsPort?: number;
  /** False for data that is thrown away. */
  durable?: boolean;
  /** False never runs the scripted model, even when no other is configured. */
  mayRehearse?: boolean;
  /** Each service's database URL. Given these, no PostgreSQL is run. */
  databaseUrls?: Record<string, string>;
}

// A small young generation keeps an idle service's memory low, and puts no limit on a busy one.
export const YOUNG_MB = 8;
const SHARED_SETTINGS = /^RETINUE_(PUBLIC_URL|BILLING|EGRESS_ALLOW|SILENCE_LIMIT)$/;
const SERVERS_STOP_LAST = Number.MAX_SAFE_INTEGER;

/** Which processes make up an instance, where each listens, and how each is launched. */
export class Layout {
  readonly services: ServiceEntry[];
  private hasProvisionedNats = false;
  private readonly servicePorts: number[] = [];

  private constructor(
    private readonly options: InstanceOptions,
    private readonly folder: DataFolder,
    private readonly surroundings: Surroundings,
    private readonly gatewayPort: number,
    private readonly postgres: PostgresOptions,
    private readonly nats: NatsOptions,
    private readonly choice: Choice,
  ) {
    const core = SERVICES.filter((service) => service.runsWhen?.(surroundings) ?? true);
    const unbuilt = core.find((service) => !existsSync(mainOf(service)));
    if (unbuilt) throw new StartError(`${mainOf(unbuilt)} is missing. Run "make build" first.`);
    this.services = [...core, ...choice.chosen.map(entryOf)];
  }

  static async choose(options: InstanceOptions, folder: DataFolder, choice: Choice): Promise<Layout> {
    const { env, durable = true, mayRehearse = true } = options;
    const { paths } = folder;
    const { installed } = choice;
    const port = await chooseGatewayPort(options.port, folder.remembered.port);
    folder.remember({ port });
    const rehearses = mayRehearse && !env.LLM_API_BASE && !folder.remembered.has_had_model;
    const rehearsal = rehearses ? { port: await freePort(), key: folder.password('rehearsal') } : undefined;
    const postgres = { folder: paths.postgres, port: await freePort(), password: folder.password('postgres'), durable };
    const passwords = await natsPasswords(installed, (user) => folder.password(`nats.${user}`));
    const nats = { folder: paths.nats, port: await freePort(), passwords, extensions: installed };
    const surroundings = { env, paths, rehearsal, extensions: installed.map(entryOf) };
    return new Layout(options, folder, surroundings, port, postgres, nats, choice);
  }

  get url(): string {
    return `http://${LOOPBACK}:${this.gatewayPort}`;
  }

  get rehearses(): boolean {
    return this.surroundings.rehearsal !== undefined;
  }

  natsUrl(user: string): string {
    return natsUrl(this.nats, user);
  }

  /** As the server's administrator. */
  get postgresUrl(): string {
    return postgresAdminUrl(this.postgres);
  }

  databaseUrl(name: string): string {
    if (!this.service(name).hasDatabase) throw new Error(`${name} has no database.`);
    return this.options.databaseUrls?.[name] ?? databaseUrl(this.postgresUrl, this.database(name));
  }

  service(name: string): ServiceEntry {
    const service = this.services.find((each) => each.name === name);
    if (!service) throw new Error(`This instance runs no service named ${name}.`);
    return service;
  }

  /** Makes an installed extension, which was not chosen, a part of the instance. */
  async include(name: string): Promise<ServiceEntry> {
    const extension = this.surroundings.extensions?.find((each) => each.name === name);
    if (!extension) throw new Error(`No extension named ${name} is installed.`);
    if (!this.options.databaseUrls) await ensureDatabase(this.postgresUrl, this.database(name));
    this.services.push(extension);
    return extension;
  }

  /** Gives an extension that another process runs its database and its NATS user, with the manifest as it is now. */
  async admit(extension: Extension, reloadNats: () => Promise<void>): Promise<Admission> {
    const { name, folder } = extension;
    const namesake = this.choice.installed.find((each) => each.name === name && each.folder !== folder);
    if (namesake) throw new StartError(`This instance has another extension named ${name}, in ${namesake.folder}.`);
    await requireSound({ installed: [extension], chosen: [extension] });

    const { extensions = [] } = this.nats;
    if (!extensions.some((each) => isDeepStrictEqual(each, extension))) {
      this.nats.passwords[name] = this.folder.password(`nats.${name}`);
      this.nats.extensions = [...extensions.filter((each) => each.name !== name), extension];
      await prepareNats(this.nats);
      await reloadNats();
    }
    await provisionReloaded(this.nats, extension);
    await ensureDatabase(this.postgresUrl, this.database(name));
    const shared = Object.entries(this.options.env).filter(([setting]) => SHARED_SETTINGS.test(setting));
    return {
      addresses: {
        port: await freePort(),
        natsUrl: this.natsUrl(name),
        databaseUrl: databaseUrl(this.postgresUrl, this.database(name)),
      },
      shared: Object.fromEntries(shared.map(([setting, value = '']) => [setting, value])),
    };
  }

  /** Withdraws the extensions that are neither the instance's own nor among `guests`. */
  withdrawAllBut(guests: string[] = []): Promise<void> {
    return withdrawAllBut(this.natsUrl('admin'), [...this.services.map(({ name }) => name), ...guests]);
  }

  serverPlans(): ProcessPlan[] {
    const postgres: ProcessPlan = {
      name: 'postgres',
      port: this.postgres.port,
      stopOrder: SERVERS_STOP_LAST,
      prepare: () => preparePostgres(this.postgres),
      provision: () => this.provisionDatabases(),
    };
    const nats: ProcessPlan = {
      name: 'nats',
      port: this.nats.port,
      stopOrder: SERVERS_STOP_LAST,
      prepare: () => prepareNats(this.nats),
      provision: () => this.provisionNats(),
    };
    return this.options.databaseUrls ? [nats] : [postgres, nats];
  }

  async servicePlan(service: ServiceEntry, replica?: { name: string; env: Environment }): Promise<ProcessPlan> {
    const fixedPorts: Record<string, number | undefined> = {
      gateway: this.gatewayPort,
      rehearsal: this.surroundings.rehearsal?.port,
    };
    const first = replica ? undefined : this.options.metricsPort;
    const all = [...SERVICES.filter(({ natsUser }) => natsUser), ...(this.surroundings.extensions ?? [])];
    const place = all.findIndex(({ name }) => name === service.name);
    const metricsPort = place < 0 ? undefined : first ? first + place : await freePort();
    const ownPort = service.servesHttp ? undefined : metricsPort;
    const port = ownPort ?? (replica ? undefined : fixedPorts[service.name]) ?? (await freePort());
    this.servicePorts.push(...new Set([port, metricsPort ?? port]));
    const env = serviceEnvironment(service, this.surroundings, {
      port,
      metricsPort,
      natsUrl: service.natsUser && this.natsUrl(service.natsUser),
      databaseUrl: service.hasDatabase ? this.databaseUrl(service.name) : undefined,
    });
    return {
      name: replica?.name ?? service.name,
      port,
      metricsPort,
      stopOrder: service.stopOrder,
      isOptional: service.main !== undefined,
      prepare: () => ({
        command: process.execPath,
        args: [`--max-semi-space-size=${service.youngMb ?? YOUNG_MB}`, mainOf(service)],
        env: { ...env, ...this.outOfSandboxes(), ...replica?.env },
        stopSignal: 'SIGTERM',
        ipc: true,
      }),
    };
  }

  /** Where the instance is, added to what the user keeps from agents' commands. */
  private outOfSandboxes(): Environment {
    const { RETINUE_SANDBOX_CLOSED_PORTS: ports = '', RETINUE_SANDBOX_HIDDEN: folders = '' } = this.options.env;
    // A list of folders cannot hold one with a comma in its path.
    const own = [this.folder.paths.root].filter((path) => !path.includes(','));
    return {
      RETINUE_SANDBOX_CLOSED_PORTS: [ports, this.postgres.port, this.nats.port, ...this.servicePorts].join(),
      RETINUE_SANDBOX_HIDDEN: [folders, ...own].join(),
    };
  }

  private database(name: string) {
    return { name, password: this.folder.password(`database.${name}`) };
  }

  private async provisionNats(): Promise<void> {
    await provisionNats(this.natsUrl('admin'), this.nats.extensions);
    // Not after a restart of the broker alone, when an extension may have been started beside the instance.
    if (!this.hasProvisionedNats) await this.withdrawAllBut();
    this.hasProvisionedNats = true;
  }

  private async provisionDatabases(): Promise<void> {
    const adminUrl = this.postgresUrl;
    await closeSharedDatabases(adminUrl);
    const owners = this.services.filter((service) => service.hasDatabase);
    await Promise.all(owners.map(({ name }) => ensureDatabase(adminUrl, this.database(name))));
    await requeueUndelivered(this.folder.paths.undelivered, adminUrl);
  }
}

function mainOf({ name, main }: ServiceEntry): string {
  return main ?? join(CHECKOUT, 'dist', `${name}.js`);
}
