import type { Principal } from '#lib/authz';
import { type Answer, clientOf, type RequestOptions } from '#lib/client';
import { attachment, type Operation, pathFields } from '#lib/contracts';
import { newId } from '#lib/database';
import { type Extension } from '#lib/manifest';
import { Broker, type CallingAgent, downloadedBytes, removeFile, Rpc, sendOperation, sendUpload } from '#lib/messaging';
import { type Environment, startLogging } from '#lib/runtime';
import { type RunningService, schemaOf, type ServiceDefinition, startService } from '#lib/service';
import { randomBytes } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { eventually } from './eventually.js';
import { PATIENT } from './patient.js';
import { startTestBroker, type TestBroker } from './test-broker.js';
import { createMigratedDatabase, type TestDatabase } from './test-database.js';
import { createTestFolder } from './test-run.js';

export const TEST_ADMIN = { email: 'admin@example.com', password: randomBytes(12).toString('hex') };

/** A principal of an account of its own, for a service that does not ask identity about it. */
export function somePrincipal(overrides: Partial<Principal> = {}): Principal {
  const ids = { user_id: newId(), account_id: newId(), credential_id: newId() };
  return {
    ...ids,
    email: 'owner@example.com',
    roles: [],
    permissions: ['account.*:*:*'],
    credential_kind: 'access_token',
    ...overrides,
  };
}

async function definitionOf(name: string): Promise<ServiceDefinition> {
  const path = new URL(`../../../services/${name}/src/definition.ts`, import.meta.url).pathname;
  return ((await import(path)) as { definition: ServiceDefinition }).definition;
}

/** Services inside the test's own process, on real PostgreSQL and NATS, with the test in the gateway's place. */
export class TestServices {
  private readonly running = new Map<string, RunningService[]>();
  private readonly databases = new Map<string, TestDatabase>();
  private readonly creating = new Map<string, Promise<TestDatabase>>();
  private readonly connections = new Map<string, Promise<Broker>>();

  private constructor(
    readonly broker: TestBroker,
    readonly environment: Environment,
  ) {}

  /** Set TEST_LOG=debug, or another level, to see the services' logs. `later` are extensions to be started later. */
  static async start(
    services: (string | ServiceDefinition)[],
    environment: Environment = {},
    later: Extension[] = [],
  ): Promise<TestServices> {
    if (process.env.TEST_LOG) startLogging('test', process.env.TEST_LOG);
    const definitions = [];
    for (const service of services)
      definitions.push(typeof service === 'string' ? await definitionOf(service) : service);
    const folder = await createTestFolder();
    await writeFile(join(folder, 'root.key'), randomBytes(32).toString('base64'), { mode: 0o600 });
    const extensions = [...definitions.flatMap(({ extension }) => extension?.manifest ?? []), ...later];
    const started = new TestServices(await startTestBroker(extensions), {
      RETINUE_ROOT_KEY_FILE: join(folder, 'root.key'),
      RETINUE_WORKSPACE_DIR: join(folder, 'workspaces'),
      RETINUE_ADMIN_EMAIL: TEST_ADMIN.email,
      RETINUE_ADMIN_PASSWORD: TEST_ADMIN.password,
      RETINUE_REGISTRATION: 'open',
      RETINUE_EGRESS_ALLOW: '127.0.0.1',
      DATABASE_POOL_SIZE: '5',
      ...PATIENT,
      ...environment,
    });
    try {
      await Promise.all(definitions.map((definition) => started.startService(definition)));
    } catch (error) {
      await started.stop();
      throw error;
    }
    return started;
  }

  /** Starts a service, or one more replica of it, on the database that it had before. Resolves when it is ready. */
  async startService(service: string | ServiceDefinition, environment: Environment = {}): Promise<RunningService> {
    const definition = typeof service === 'string' ? await definitionOf(service) : service;
    const { name } = definition;
    const database = this.creating.get(name) ?? createMigratedDatabase(schemaOf(definition));
    this.creating.set(name, database);
    this.databases.set(name, await database);
    const addresses = { NATS_URL: this.broker.url(name), DATABASE_URL: this.databaseUrl(name) };
    const running = await startService(definition, { ...this.environment, ...addresses, ...environment });
    this.running.set(name, [...(this.running.get(name) ?? []), running]);
    await eventually(async () => {
      const { status, checks } = await running.health.readiness();
      if (status !== 'ready') throw new Error(`${name} is not ready: ${JSON.stringify(checks)}`);
    });
    return running;
  }

  /** Stops every replica. */
  async stopService(name: string): Promise<void> {
    await Promise.all((this.running.get(name) ?? []).map((replica) => replica.stop()));
    this.running.delete(name);
  }

  databaseUrl(name: string): string | undefined {
    return this.databases.get(name)?.url;
  }

  /** One of the first replica's providers, such as its `Database`. */
  get<Provider>(name: string, token: { name: string; prototype: Provider }): Provider {
    const [replica] = this.running.get(name) ?? [];
    if (!replica) throw new Error(`${name} is not running.`);
    return replica.app.get(token as new () => Provider, { strict: false });
  }

  /** A connection with one NATS user's real permissions. */
  connectAs(user: string): Promise<Broker> {
    const connection = this.connections.get(user) ?? Broker.connect(this.broker.url(user), user);
    this.connections.set(user, connection);
    return connection;
  }

  /** Makes an RPC as another service would. */
  rpcAs(user: string): Pick<Rpc, 'call'> {
    return { call: async (...request) => new Rpc(await this.connectAs(user)).call(...request) };
  }

  /** Calls an operation as the gateway would. Answers and errors are those of the typed client. */
  call<Op extends Operation>(
    principal: Principal | undefined,
    operation: Op,
    input: Record<string, unknown> = {},
    options: RequestOptions & { agent?: CallingAgent } = {},
  ): Promise<Answer<Op>> {
    const overNats: typeof fetch = async (url, init) => {
      const headers = new Headers(init?.headers);
      const request = {
        request_id: newId(),
        principal,
        agent: options.agent,
        params: Object.fromEntries(pathFields(operation.path).map((name) => [name, String(input[name])])),
        query: Object.fromEntries(new URL(url as string).searchParams),
        content_type: headers.get('content-type') ?? undefined,
        http: { method: init?.method ?? 'GET', url: (url as string).replace(/^http:\/\/[^/]+/, '') },
        idempotency_key: options.idempotencyKey,
        headers: Object.fromEntries(
          ((operation.signed ?? operation.protocol)?.headers ?? []).map((name) => [
            name,
            headers.get(name) ?? undefined,
          ]),
        ),
      };
      const gateway = await this.connectAs('gateway');
      const sent = Buffer.from(await new Response(init?.body).arrayBuffer());
      const {
        status,
        body,
        download,
        headers: answered,
      } = await (operation.upload
        ? sendUpload(gateway, operation, request, () => [sent], operation.upload.confidential)
        : sendOperation(gateway, operation, request, sent));
      const lines = Object.entries(answered ?? {}).flatMap(([name, all]) =>
        [all].flat().map((one): [string, string] => [name, one]),
      );
      if (answered) return new Response(body.length > 0 ? new Uint8Array(body) : null, { status, headers: lines });
      if (!download) return new Response(body.toString(), { status });
      const again = (added: object) => sendOperation(gateway, operation, { ...request, ...added }, sent);
      const content = await buffer(downloadedBytes(gateway, operation.service, download, again));
      if (download.file) await removeFile(gateway, operation.service, download.file);
      return new Response(new Uint8Array(content), {
        status,
        headers: { 'content-disposition': attachment(download.filename) },
      });
    };
    const client = clientOf(
      { only: { operation: operation as Operation } },
      { baseUrl: 'http://gateway.invalid', fetch: overNats },
    );
    return client.only.operation(input, options) as Promise<Answer<Op>>;
  }

  async stop(): Promise<void> {
    await Promise.all([...this.running.keys()].map((name) => this.stopService(name)));
    for (const connection of this.connections.values()) await (await connection).close();
    await this.broker.stop();
    await Promise.all([...this.databases.values()].map((database) => database.drop()));
  }
}
