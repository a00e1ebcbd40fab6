import { rm } from 'node:fs/promises';
import {
  type Environment,
  extensionsOf,
  Instance,
  messageOf,
  newPassword,
  type ProcessStatus,
  SERVICES,
} from '#lib/embedded';
import { PATIENT } from './patient.js';
import { createTestDatabase } from './test-database.js';
import { createTestFolder } from './test-run.js';

export interface StackOptions {
  /** Settings for the services, as a user would set them for `retinue up`. `undefined` unsets a default. */
  env?: Environment;
  /** Runs the scripted model and its example workforce. */
  rehearsal?: boolean;
}

/** A live view: `pid` and `state` follow the process through restarts. `port` serves its health checks. */
export type StackProcess = Readonly<ProcessStatus>;

/** A service's name, `nats`, or a replica. */
type Target = string | StackProcess;

export interface Stack {
  url: string;
  admin: { email: string; password: string };
  dataDir: string;
  workspaceDir: string;
  natsUrl(user: string): string;
  databaseUrl(service: string): string;
  /** Every line printed so far, by all processes or by one. */
  logs(target?: Target): string;
  process(name: string): StackProcess;
  /** Stops it in order, and leaves it stopped. */
  stopService(target: Target): Promise<void>;
  /** Starts it if it is stopped, and waits until it is ready. */
  startService(target: Target): Promise<void>;
  /** Signals it and, for SIGKILL, SIGTERM and SIGINT, waits for its death. The supervisor then restarts it. */
  killService(target: Target, signal?: NodeJS.Signals): Promise<void>;
  addReplica(service: string, env?: Environment): Promise<StackProcess>;
  /** Starts an extension that `RETINUE_EXTENSIONS` left out, beside all that runs. */
  addExtension(name: string): Promise<StackProcess>;
  stop(): Promise<void>;
}

const PRODUCT_SETTING = /^(RETINUE_|LLM_|OTEL_|STRIPE_|REDIS_URL$|LOG_LEVEL$)/;
const SHOWN_LINES = 40;

/** This process's environment without the product's settings: a developer's own model or keys must not reach a test. No extension runs. */
export function neutralEnvironment(): Environment {
  const own = Object.entries(process.env).filter(([name]) => !PRODUCT_SETTING.test(name));
  return { ...Object.fromEntries(own), ...PATIENT, RETINUE_EXTENSIONS: 'off' };
}

/** The built product as real processes, under the supervisor of `retinue up`, with databases on the run's PostgreSQL. */
export async function startStack({ env: given, rehearsal = false }: StackOptions = {}): Promise<Stack> {
  const env: Environment = {
    ...neutralEnvironment(),
    RETINUE_REGISTRATION: 'open',
    RETINUE_EGRESS_ALLOW: '127.0.0.1',
    RETINUE_ADMIN_PASSWORD: newPassword(),
    ...given,
  };
  const dataDir = await createTestFolder('stack');
  const databases = await Promise.all(
    [...SERVICES.filter(({ hasDatabase }) => hasDatabase), ...extensionsOf(env).chosen].map(async ({ name }) => ({
      name,
      ...(await createTestDatabase()),
    })),
  );
  const databaseUrls = Object.fromEntries(databases.map(({ name, url }) => [name, url]));
  const instance = await Instance.open({ dataDir, env, port: 0, mayRehearse: rehearsal, databaseUrls });

  const lines: { name: string; line: string }[] = [];
  instance.on('line', (name, line) => lines.push({ name, line }));
  const stop = async () => {
    await instance.stop();
    await Promise.all([...databases.map(({ drop }) => drop()), rm(dataDir, { recursive: true, force: true })]);
  };
  async function addExtension(name: string): Promise<StackProcess> {
    const database = { name, ...(await createTestDatabase()) };
    databases.push(database);
    databaseUrls[name] = database.url;
    return instance.addExtension(name);
  }

  try {
    await instance.start();
    const lost = instance.extensions.find(({ state }) => state === 'failed');
    if (lost) throw new Error(`The extension ${lost.name} did not start.`);
    await Promise.all(instance.extensions.map((extension) => extension.start()));
    const email = instance.firstAdmin?.email;
    const password = instance.firstAdmin?.password ?? env.RETINUE_ADMIN_PASSWORD;
    if (!email || !password) throw new Error('Identity became ready without naming the first administrator.');
    return { ...controlsOf(instance, lines), admin: { email, password }, addExtension, stop };
  } catch (cause) {
    const recent = lines.slice(-SHOWN_LINES).map(({ name, line }) => `${name}: ${line}`);
    await stop();
    throw new Error(`${messageOf(cause)}\n\nThe last lines logged:\n${recent.join('\n')}`, { cause });
  }
}

function controlsOf(
  instance: Instance,
  lines: { name: string; line: string }[],
): Omit<Stack, 'admin' | 'addExtension' | 'stop'> {
  const find = (target: Target) => instance.process(typeof target === 'string' ? target : target.name);
  return {
    url: instance.layout.url,
    dataDir: instance.paths.root,
    workspaceDir: instance.paths.workspace,
    natsUrl: (user) => instance.layout.natsUrl(user),
    databaseUrl: (service) => instance.layout.databaseUrl(service),
    logs(target) {
      const only = target && find(target).name;
      return lines.flatMap(({ name, line }) => (!only || name === only ? [line] : [])).join('\n');
    },
    process: find,
    stopService: (target) => find(target).stop(),
    startService: (target) => find(target).start(),
    killService: (target, signal = 'SIGKILL') => find(target).kill(signal),
    addReplica: (service, env) => instance.addReplica(service, env),
  };
}
