import type { Principal, Scope } from '#lib/authz';
import { type Api, type GivenOffer, parkedEventsOf } from '#lib/contracts';
import { type EntityClass, migration } from '#lib/database';
import { type Extension as Manifest, MANIFEST_FILE, readManifest, settingsPrefixOf } from '#lib/manifest';
import { type Declarations, declarationsOf, listenTo, nameOf } from '#lib/messaging';
import { decode, encode, HappenedSchema, NoticeSchema } from '#lib/protocol';
import { settingsOf } from '#lib/runtime';
import { runService, type ServiceDefinition } from '#lib/service';
import type { DescMessage, DescMethod, DescMethodUnary, JsonObject, MessageShape } from '@bufbuild/protobuf';
import { resolve } from 'node:path';
import { z } from 'zod';
import type { Draft, Handler } from './call.js';
import { entityOf, rowsOf } from './entity.js';
import { OutboundSettings } from './outbound.settings.js';
import { checkColumns, checkDeclaration, checkOptions } from './slips.js';
import type { Statement } from './sql.js';
import type { Columns, Rows } from './table.js';
import { Wiring } from './wiring.js';

export interface ExtensionOptions<Settings extends z.ZodRawShape = z.ZodRawShape> extends Pick<
  GivenOffer,
  'roles' | 'events' | 'templates'
> {
  /** They run once each, in the order of `at` (ISO 8601), and only forwards. Never change one that has run. */
  migrations?: { name: string; at: string; sql: string }[];
  /** The sentence of the 409 for each named constraint that a request can violate. */
  conflicts?: Record<string, string>;
  /** By the variable's name, which starts with `RETINUE_`, the name in capitals, and `_`. */
  settings?: Settings;
  /** The folder of its console pages, from its own. */
  console?: string;
}

const Notice = z.strictObject({
  account_id: z.uuid(),
  user_id: z.uuid(),
  subject: z.string().regex(/^.{1,200}$/, 'must be one line of at most 200 characters'),
  text: z.string().max(10_000),
  /** A page of the console that has more. */
  path: z.string().startsWith('/').max(500).optional(),
});
export type Notice = z.input<typeof Notice>;

/** As proto3 writes it in JSON, with the names that `proto/` has. */
type Message = Record<string, unknown>;

const MAX_EVENT_BYTES = 16_000;
/** The time is part of a migration's name, which must not depend on the machine's zone. */
const IN_UTC = /^2\d{3}-\d\d-\d\dT[\d:.]+Z$/;

const plain = (schema: DescMessage, message: MessageShape<DescMessage>) =>
  JSON.parse(encode(schema, message)) as Message;

function neverRan(): void {
  process.stderr.write('The extension ended without serving. End its program with "extension.run()".\n');
  process.exitCode = 1;
}

/** Declare what it has, and then `run` it. The rest is for its handlers and its background work. */
export class Extension<Settings extends z.ZodRawShape = Record<never, never>> {
  readonly #manifest: Manifest;
  readonly #options: ExtensionOptions<Settings>;
  readonly #declared: Declarations;
  readonly #api: Api = {};
  readonly #entities: EntityClass[] = [];
  readonly #wiring = new Wiring();

  /** `folder` holds its manifest. */
  constructor(folder: string | URL, options: ExtensionOptions<Settings> = {}) {
    this.#manifest = readManifest(folder);
    checkOptions(options);
    this.#options = options;
    this.#declared = declarationsOf(this.#manifest);
    const prefix = settingsPrefixOf(this.#manifest);
    const stray = Object.keys(options.settings ?? {}).find((name) => !name.startsWith(prefix));
    if (stray) throw new Error(`The setting ${stray} must start with ${prefix}.`);
    const undated = options.migrations?.find(({ at }) => !IN_UTC.test(at) || Number.isNaN(Date.parse(at)));
    if (undated) throw new Error(`The migration ${undated.name} needs an "at" such as 2026-01-31T12:00Z.`);
    if (process.argv[1] === this.#manifest.main) process.once('beforeExit', neverRan);
  }

  /** A table that a migration has made with OWNED_COLUMNS. `noun` is what errors call a row. */
  table<const C extends Columns>(name: string, noun: string, columns: C): (scope: Scope) => Rows<C> {
    checkColumns(name, columns);
    const entity = entityOf(name, noun, columns);
    this.#entities.push(entity);
    return (scope) => rowsOf(this.#wiring.parts.database.scoped(entity, scope)) as unknown as Rows<C>;
  }

  /** `id` is `group.name`. */
  handle<Op extends Draft>(id: string, declaration: Op, handler: Handler<Op>): void {
    const [, group = '', name] = /^([a-z][a-zA-Z\d]*)\.([a-z][a-zA-Z\d]*)$/.exec(id) ?? [];
    if (!name) throw new Error(`The operation ${id} needs an id such as tickets.create.`);
    if (Object.hasOwn(this.#api[group] ?? {}, name)) throw new Error(`${id} is declared twice.`);
    checkDeclaration(id, declaration);
    const operation = { ...declaration, id, service: this.#manifest.name };
    this.#api[group] = { ...this.#api[group], [name]: operation };
    this.#wiring.handle(operation, handler);
  }

  /** One replica takes each event, in a transaction that makes its writes happen once. Events come in any order. */
  consume(event: string, consumer: (event: Message) => unknown): void {
    const schema = this.#find('consumes', event);
    this.#wiring.consume(schema, async (message) => void (await consumer(plain(schema, message))));
  }

  /** Every replica hears it, while it is connected. For dropping a cache. */
  hear(event: string, listener: (event: Message) => void): void {
    const schema = this.#find('hears', event);
    this.#wiring.onStart(({ broker }) => listenTo(broker, schema, (message) => listener(plain(schema, message))));
  }

  /** On every replica: at the start, and then after each pause. A failure is logged, and a stop aborts the signal. */
  every(name: string, pauseMs: number, work: (signal: AbortSignal) => unknown): void {
    this.#wiring.onStart(({ background }) =>
      background.every(name, pauseMs, async () => void (await work(background.signal))),
    );
  }

  /** Serves, or with the argument `migrate` or `doctor` does that. */
  run(): void {
    process.off('beforeExit', neverRan);
    runService(this.definition as ServiceDefinition);
  }

  /** @internal */
  get definition(): unknown {
    const { name, folder, consumes } = this.#manifest;
    const { migrations = [], settings = {}, conflicts, roles, events, templates, console } = this.#options;
    class OwnSettings extends settingsOf(settings) {}
    return {
      name,
      extension: { manifest: this.#manifest, roles, events, templates, console: console && resolve(folder, console) },
      api: { ...this.#api, ...(consumes.length > 0 && { [`${name}ParkedEvents`]: parkedEventsOf(name) }) },
      modules: [this.#wiring.module(OwnSettings)],
      settings: [OutboundSettings, OwnSettings],
      entities: this.#entities,
      migrations: migrations.map((each) => migration(each.name, each.at, each.sql)),
      conflicts,
    } satisfies ServiceDefinition;
  }

  get settings(): z.output<z.ZodObject<Settings>> & { RETINUE_PUBLIC_URL?: string; RETINUE_GATEWAY_URL?: string } {
    return this.#wiring.parts.settings as Extension<Settings>['settings'];
  }

  /** Commits if `work` resolves. Tables, `query`, `emit` and `notify` join it. Make no network call in it. */
  transaction<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.#wiring.parts.database.transaction(work);
  }

  /** A transaction for an `idempotent` operation. A repeat of the call gets the first result, as JSON: so give an id. */
  once<Result>(call: { principal: Principal; input: unknown }, work: () => Promise<Result>): Promise<Result> {
    return this.#wiring.parts.idempotency.once(call as typeof call & { operation: { id: string } }, work);
  }

  /** It reaches every account's rows, so name the account in it. */
  query<Row = Record<string, unknown>>(statement: Statement): Promise<Row[]> {
    return this.#wiring.parts.database.rows(statement);
  }

  /** One of its `events`, which is sent if and only if the transaction commits. `data` must hold no secret. */
  async emit(account_id: string, type: string, data: object): Promise<void> {
    if (!this.#options.events?.some((event) => event.type === type))
      throw new Error(`${type} is not among the extension's "events".`);
    const json = JSON.stringify(data);
    if (Buffer.byteLength(json) > MAX_EVENT_BYTES) throw new Error(`${type} has more than ${MAX_EVENT_BYTES} bytes.`);
    const event = { account_id, type, occurred_at: new Date(), data: JSON.parse(json) as JsonObject };
    await this.#wiring.parts.outbox.emit(HappenedSchema, decode(HappenedSchema, JSON.stringify(event)));
  }

  /** A message for one person, which is sent as an event is. */
  async notify(notice: Notice): Promise<void> {
    const { error } = Notice.safeParse(notice);
    if (error) throw new Error(`The notice is not valid. ${z.prettifyError(error)}`);
    await this.#wiring.parts.outbox.emit(NoticeSchema, decode(NoticeSchema, JSON.stringify(notice)));
  }

  /** A refusal, or no answer, is thrown as a RetinueError. */
  async call<Answer = Message>(rpc: string, request: Message): Promise<Answer> {
    const method = this.#find('calls', rpc) as DescMethodUnary;
    const answer = await this.#wiring.parts.rpc.call(method, decode(method.input, JSON.stringify(request)));
    return plain(method.output, answer) as Answer;
  }

  /** For an address that a user chose: it reaches no private one, unless the operator allows it. Give it a `signal`. */
  fetch(url: string | URL, init?: RequestInit): Promise<Response> {
    return this.#wiring.parts.egress.fetch(url, init);
  }

  #find<Field extends keyof Declarations>(field: Field, name: string): Declarations[Field][number] {
    const all: (DescMethod | DescMessage)[] = this.#declared[field];
    const found = all.find((each) => nameOf(each) === name);
    if (!found) throw new Error(`${name} is not in "${field}" of ${resolve(this.#manifest.folder, MANIFEST_FILE)}.`);
    return found;
  }
}
