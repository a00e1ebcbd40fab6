import { examine, type Finding, finding, linkFinding, parseNatsUrl, readTls, versionFinding } from '#lib/runtime';
import { connect, ErrorCode, type NatsConnection, type NatsError, type ServerInfo } from 'nats';
import {
  type BrokerAddress,
  type BrokerSettings,
  connectionOptions,
  explainRefusal,
  NATS_TLS_NAMES,
  natsTlsPaths,
} from './connection-options.js';
import { type Grantee, streamsOf, userOf } from './permissions.js';
import { apiCodeOf, NO_SUCH_STREAM } from './provision.js';
import { grantsMark, MAX_MESSAGE_BYTES } from './server-config.js';

const LEAST_VERSION = '2.9.10';
const TIMEOUT_MS = 8000;
const REWRITE = 'Run "retinue setup files" of this release, and have nats-server reload nats.conf.';

function serverFindings({ version, jetstream, max_payload }: ServerInfo): Finding[] {
  return [
    versionFinding('nats', 'NATS', version, LEAST_VERSION),
    jetstream
      ? finding.ok('nats.jetstream', 'On.')
      : finding.failure('nats.jetstream', 'Off.', 'Give the server a "jetstream" block, as nats.conf has.'),
    max_payload >= MAX_MESSAGE_BYTES
      ? finding.ok('nats.max_payload', `${max_payload} bytes.`)
      : finding.failure(
          'nats.max_payload',
          `${max_payload} bytes is too few for the largest requests and answers.`,
          `Set max_payload to ${MAX_MESSAGE_BYTES} on every server.`,
        ),
  ];
}

/** Nobody listens on these subjects, so the only answer is whether the server lets the message by. */
const mayPublish = (connection: NatsConnection, subject: string): Promise<boolean> =>
  connection.request(subject, '', { timeout: TIMEOUT_MS }).then(
    () => true,
    (error: NatsError) => error.code !== ErrorCode.PermissionsViolation,
  );

/** False also while the server is away, or does not know the user. */
export async function hasItsGrants(address: BrokerAddress, user: Grantee): Promise<boolean> {
  const options = { ...connectionOptions(address, userOf(user)), reconnect: false, timeout: TIMEOUT_MS };
  const connection = await connect(options).catch(() => undefined);
  return connection ? mayPublish(connection, grantsMark(user)).finally(() => connection.close()) : false;
}

async function grantsFinding(connection: NatsConnection, user: Grantee): Promise<Finding> {
  const check = 'nats.grants';
  if (!(await mayPublish(connection, grantsMark(user)))) {
    const detail = `The server does not give this user what this release gives ${userOf(user)}.`;
    return finding.failure(check, detail, `Use the NATS_URL of the user ${userOf(user)}. If it is that: ${REWRITE}`);
  }
  if (await mayPublish(connection, `${grantsMark(user)}-of-nobody`))
    return finding.warning(check, 'This user may publish what it was not granted, and so pose as another.', REWRITE);
  return finding.ok(check, `Those of ${userOf(user)} in this release.`);
}

async function streamsFinding(connection: NatsConnection, user: Grantee): Promise<Finding> {
  const check = 'nats.streams';
  const { streams } = await connection.jetstreamManager({ checkAPI: false, timeout: TIMEOUT_MS });
  const [missing, single]: [string[], string[]] = [[], []];
  for (const name of streamsOf(user)) {
    const info = await streams.info(name).catch((error: unknown) => {
      if (apiCodeOf(error) !== NO_SUCH_STREAM) throw error;
    });
    if (!info) missing.push(name);
    else if (connection.info?.cluster && info.config.num_replicas === 1) single.push(name);
  }
  if (missing.length > 0)
    return finding.failure(check, `Missing: ${missing.join(', ')}.`, 'Run "retinue setup broker".');
  if (single.length === 0) return finding.ok(check, `${streamsOf(user).join(', ')}.`);
  const detail = `The cluster has one copy of ${single.join(', ')}.`;
  return finding.warning(check, detail, 'Run "retinue setup broker --replicas 3".');
}

/** Whether this user's broker is fit for it. Nothing is stored, and no other service hears of it. */
export function examineBroker(settings: BrokerSettings, user: Grantee): Promise<Finding[]> {
  const mend = 'Check that the server runs, that NATS_URL has its host and port, and that nothing blocks the way.';
  return examine('nats', mend, async () => {
    const options = { ...connectionOptions(settings, userOf(user)), reconnect: false, timeout: TIMEOUT_MS };
    const connection = await connect(options).catch(explainRefusal);
    try {
      const info = connection.info as ServerInfo;
      const link = linkFinding('nats.tls', {
        hosts: parseNatsUrl(settings.NATS_URL)?.servers.map(({ host }) => host) ?? [],
        isEncrypted: options.tls !== undefined,
        parts: readTls(natsTlsPaths(settings), NATS_TLS_NAMES),
        names: NATS_TLS_NAMES,
        mend: 'Give the server a certificate, and start NATS_URL with tls://.',
      });
      const grants = await grantsFinding(connection, user);
      const streams =
        info.jetstream && grants.status !== 'failure'
          ? await examine('nats.streams', 'Check that most of the servers are up.', async () => [
              await streamsFinding(connection, user),
            ])
          : [];
      return [...serverFindings(info), link, grants, ...streams];
    } finally {
      await connection.close();
    }
  });
}
