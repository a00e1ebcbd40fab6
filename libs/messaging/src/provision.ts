import { SettingsError } from '#lib/runtime';
import { connect, DiscardPolicy, nanos, type NatsError, StorageType, type StreamAPI, type StreamConfig } from 'nats';
import { type BrokerAddress, connectionOptions, explainRefusal } from './connection-options.js';
import { SERVICE_USERS } from './permissions.js';
import { EVENT_STREAM, fileStream, fileSubject, ROUTE_BUCKET, routeSubject } from './subjects.js';

const EVENT_RETENTION_MS = 30 * 24 * 3600 * 1000;
/** For a file whose sender died before removing it. */
const FILE_RETENTION_MS = 15 * 60 * 1000;
/** 2 GiB of full pieces. A limit in bytes would have the server reserve that much disk. */
const MAX_FILE_PIECES = 8192;
const TIMEOUT_MS = 20_000;

export const NO_SUCH_STREAM = 10_059;
const NOT_A_CLUSTER = 10_074;

export const apiCodeOf = (error: unknown): number | undefined => (error as NatsError | undefined)?.api_error?.err_code;

const streamsFor = (extensions: readonly string[]): (Partial<StreamConfig> & { name: string })[] => [
  { name: EVENT_STREAM, subjects: ['retinue.events.>'], storage: StorageType.File, max_age: nanos(EVENT_RETENTION_MS) },
  ...[...SERVICE_USERS, ...extensions].map((service) => ({
    name: fileStream(service),
    subjects: [fileSubject(service, '>')],
    // A file of secrets is not encrypted yet, so it must not touch the broker's disk.
    storage: service === 'secrets' ? StorageType.Memory : StorageType.File,
    max_age: nanos(FILE_RETENTION_MS),
    max_msgs: MAX_FILE_PIECES,
    discard: DiscardPolicy.New,
  })),
];

/** What an operator has tuned in a stream stays, and so do its replicas unless a number is given. */
async function ensure(streams: StreamAPI, name: string, create: () => Promise<unknown>, replicas?: number) {
  const found = await streams.info(name).catch((error: unknown) => {
    if (apiCodeOf(error) !== NO_SUCH_STREAM) throw error;
  });
  if (!found) await create();
  else if (replicas && replicas !== found.config.num_replicas) await streams.update(name, { num_replicas: replicas });
}

/**
 * Makes the streams and the route bucket, unless they exist. Services may not: whoever can define a stream can
 * capture any subject with it.
 */
export async function provisionBroker(
  admin: BrokerAddress,
  replicas?: number,
  extensions: readonly string[] = [],
): Promise<void> {
  const connection = await connect(connectionOptions(admin, 'admin')).catch(explainRefusal);
  try {
    if (!connection.info?.jetstream)
      throw new SettingsError('The setting NATS_URL leads to a server without JetStream.');
    // A lone server takes the number in an update, and keeps one copy all the same.
    if (!connection.info.cluster && (replicas ?? 1) > 1) throw loneServer();
    const { streams } = await connection.jetstreamManager({ timeout: TIMEOUT_MS });
    for (const stream of streamsFor(extensions))
      await ensure(streams, stream.name, () => streams.add({ ...stream, num_replicas: replicas }), replicas);
    const { views } = connection.jetstream({ timeout: TIMEOUT_MS });
    const bucket = { history: 1, storage: StorageType.File, replicas: replicas ?? 1 };
    await ensure(streams, `KV_${ROUTE_BUCKET}`, () => views.kv(ROUTE_BUCKET, bucket), replicas);
    // A bucket is made with rollups, by which a header on a service's own key would erase every other's.
    const { config } = await streams.info(`KV_${ROUTE_BUCKET}`);
    if (config.allow_rollup_hdrs) await streams.update(config.name, { allow_rollup_hdrs: false });
  } catch (error) {
    if ((error as NatsError).code === 'PERMISSIONS_VIOLATION')
      throw new SettingsError(
        `The setting NATS_URL must have the user admin, who alone may make streams${extensions.length > 0 ? `, and the server's nats.conf must have been written for ${extensions.join(', ')}` : ''}.`,
      );
    throw apiCodeOf(error) === NOT_A_CLUSTER ? loneServer() : error;
  } finally {
    await connection.close();
  }
}

/** Removes the announcement of each extension that is not among `kept`, and with it its routes, tools and pages. */
export async function withdrawExtensions(admin: BrokerAddress, kept: readonly string[]): Promise<void> {
  await withdrawWhere(admin, (name) => !kept.includes(name));
}

/** Gives the names of those that have ever announced. The core's stay in any case. */
export async function withdrawWhere(admin: BrokerAddress, isGone: (name: string) => boolean): Promise<string[]> {
  const connection = await connect(connectionOptions(admin, 'admin')).catch(explainRefusal);
  try {
    const { streams } = await connection.jetstreamManager({ timeout: TIMEOUT_MS });
    const { state } = await streams.info(`KV_${ROUTE_BUCKET}`, { subjects_filter: routeSubject('*') });
    const bucket = await connection.jetstream({ timeout: TIMEOUT_MS }).views.kv(ROUTE_BUCKET, { bindOnly: true });
    const gone = Object.keys(state.subjects ?? {})
      .map((subject) => subject.slice(routeSubject('').length))
      .filter((name) => isGone(name) && !SERVICE_USERS.some((core) => core === name));
    for (const name of gone) await bucket.delete(name);
    return gone;
  } finally {
    await connection.close();
  }
}

const loneServer = () => new SettingsError('More than one replica needs a cluster, and this server is not in one.');
