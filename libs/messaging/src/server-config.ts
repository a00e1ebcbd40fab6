import { createHash } from 'node:crypto';
import type { Asked } from './declarations.js';
import { type Grantee, grantsFor, grantsOf, NATS_USERS, userOf } from './permissions.js';

/** Room for a request body of 1 MB, and for a page of answers that each hold one. */
export const MAX_MESSAGE_BYTES = 8 * 1024 * 1024;

export interface NatsServerOptions {
  host: string;
  port: number;
  storeDir: string;
  /** By user, an extension's too. */
  passwords: Record<string, string>;
  extensions?: readonly Asked[];
}

/**
 * A subject that is granted along with exactly these grants. To try the real ones would have effects, so this is how a
 * service learns whether the server's configuration is its release's.
 */
export const grantsMark = (user: Grantee): string =>
  `retinue.grants.${createHash('sha256')
    .update(JSON.stringify(grantsOf(user)))
    .digest('hex')
    .slice(0, 16)}`;

function userEntry(grantee: Grantee, { passwords, extensions = [] }: NatsServerOptions): object {
  const user = userOf(grantee);
  const password = passwords[user];
  // The server would let anyone in as a user who has none.
  if (!password) throw new Error(`The NATS user ${user} has no password.`);
  const { publish, subscribe } = grantsOf(grantee);
  const permissions = {
    publish: {
      allow: [...publish, ...extensions.flatMap((extension) => grantsFor(extension, grantee)), grantsMark(grantee)],
    },
    subscribe: { allow: subscribe },
  };
  return { user, password, permissions };
}

/** The text of a nats-server configuration file. The server reads JSON. */
export function natsServerConfig(options: NatsServerOptions): string {
  const { host, port, storeDir, extensions = [] } = options;
  const config = {
    host,
    port,
    max_payload: MAX_MESSAGE_BYTES,
    // A frozen replica is handed its share of the requests until the server drops it, by default after six minutes.
    ping_interval: '5s',
    jetstream: { store_dir: storeDir },
    authorization: { timeout: 10, users: [...NATS_USERS, ...extensions].map((user) => userEntry(user, options)) },
  };
  return `${JSON.stringify(config, null, 2)}\n`;
}
