import { allEvents, ANY_EXTENSION, ownerOf } from '#lib/protocol';
import type { DescMessage } from '@bufbuild/protobuf';
import { type Asked, declarationsOf } from './declarations.js';
import {
  changesSubject,
  consumerName,
  EVENT_STREAM,
  eventSubject,
  fileStream,
  fileSubject,
  heartbeatSubject,
  inboxPrefix,
  inquirySubject,
  liveSubject,
  operationSubject,
  peerSubject,
  RATE_COUNTS,
  RATE_RETELL,
  ROLL_CALL,
  ROUTE_BUCKET,
  routeSubject,
  rpcSubject,
  STORED_ROUTES,
} from './subjects.js';

export const SERVICE_USERS = ['identity', 'billing', 'secrets', 'orchestrator'] as const;
export const NATS_USERS = ['admin', 'gateway', ...SERVICE_USERS, 'verifier', 'meter'] as const;
export type NatsUser = (typeof NATS_USERS)[number];

/** One of the core's users, or an extension, whose user has its name. */
export type Grantee = NatsUser | Asked;

export const userOf = (grantee: Grantee): string => (typeof grantee === 'string' ? grantee : grantee.name);

export interface Grants {
  publish: string[];
  subscribe: string[];
}

const making = (stream: string): string[] =>
  ['CREATE', 'INFO', 'UPDATE'].map((verb) => `$JS.API.STREAM.${verb}.${stream}`);

// It withdraws the announcement of an extension that is gone.
const provisioning = [
  ...[EVENT_STREAM, `KV_${ROUTE_BUCKET}`, ...SERVICE_USERS.map(fileStream)].flatMap(making),
  routeSubject('*'),
];

const backingUp = [`$JS.API.CONSUMER.LIST.${EVENT_STREAM}`, `$JS.API.STREAM.MSG.GET.${EVENT_STREAM}`];

const watchingRoutes = [
  '$JS.API.INFO',
  `$JS.API.CONSUMER.CREATE.KV_${ROUTE_BUCKET}`,
  ...['CREATE', 'INFO', 'DELETE'].map((verb) => `$JS.API.CONSUMER.${verb}.KV_${ROUTE_BUCKET}.>`),
  `$JS.FC.KV_${ROUTE_BUCKET}.>`,
];

// No consumer and no direct get: both send a stored message's bare bytes to a subject of the asker's choosing.
const passingFiles = (service: string): string[] => [
  fileSubject(service, '>'),
  `$JS.API.STREAM.MSG.GET.${fileStream(service)}`,
  `$JS.API.STREAM.PURGE.${fileStream(service)}`,
];

// Permissions and agents' tools come from the announcements, which these read without a consumer too.
const followingRoutes = { publish: [STORED_ROUTES], subscribe: [routeSubject('*')] };

// Identity's list of services comes from the heartbeats.
const followingServices = { publish: [ROLL_CALL, RATE_RETELL], subscribe: [heartbeatSubject('*'), RATE_COUNTS] };

const sharingRates = [RATE_COUNTS, RATE_RETELL];

function consuming(user: string, event: DescMessage): string[] {
  const consumer = `${EVENT_STREAM}.${consumerName(user, event)}`;
  return [
    `$JS.API.CONSUMER.CREATE.${consumer}.${eventSubject(event)}`,
    `$JS.API.CONSUMER.INFO.${consumer}`,
    `$JS.API.CONSUMER.MSG.NEXT.${consumer}`,
    `$JS.ACK.${consumer}.>`,
  ];
}

// In place of the broker's `allow_responses`, with which a service could publish anywhere by sending itself a request.
const answering = (caller: string): string => `${inboxPrefix(caller)}.>`;

const isCalledBy = (service: string, caller: Grantee): boolean =>
  declarationsOf(caller).calls.some((method) => ownerOf(method) === service);

/** `own` is what sets the service apart. */
function serving(user: string, ...own: Partial<Grants>[]): Grants {
  return {
    publish: [
      answering('gateway'),
      routeSubject(user),
      inquirySubject('*'),
      liveSubject(user, '*'),
      changesSubject(user, '*'),
      heartbeatSubject(user),
      peerSubject(user, '>'),
      ...passingFiles(user),
      ...own.flatMap(({ publish = [] }) => publish),
    ],
    subscribe: [
      operationSubject(user, '>'),
      inquirySubject(user),
      routeSubject(user),
      ROLL_CALL,
      peerSubject(user, '>'),
      ...own.flatMap(({ subscribe = [] }) => subscribe),
    ],
  };
}

/** It has no package in `proto/`, so a name such as `op` opens nothing under `retinue.`. */
function asExtension(name: string): Grants {
  const sent = allEvents.filter((event) => ownerOf(event) === ANY_EXTENSION).map((event) => eventSubject(event, name));
  return serving(name, { publish: [...sent, answering('orchestrator')] }, followingRoutes);
}

function byRole(user: NatsUser): Grants {
  switch (user) {
    case 'admin':
      return { publish: ['$JS.API.INFO', ...provisioning, ...backingUp], subscribe: [] };
    case 'verifier':
    case 'meter':
      return { publish: [], subscribe: [] };
    case 'gateway':
      return {
        publish: [
          operationSubject('*', '>'),
          inquirySubject('*'),
          peerSubject(user, '>'),
          heartbeatSubject(user),
          ...sharingRates,
          ...watchingRoutes,
          ...SERVICE_USERS.flatMap(passingFiles),
        ],
        subscribe: [
          liveSubject('*', '*'),
          changesSubject('*', '*'),
          ROLL_CALL,
          peerSubject(user, '>'),
          ...sharingRates,
        ],
      };
    default:
      return serving(
        user,
        { publish: [`retinue.events.${user}.>`], subscribe: [`retinue.${user}.>`] },
        { publish: NATS_USERS.filter((caller) => caller !== 'gateway' && isCalledBy(user, caller)).map(answering) },
        user === 'identity' || user === 'orchestrator' ? followingRoutes : {},
        user === 'identity' ? followingServices : {},
      );
  }
}

/** The streams that a service needs. That of the secrets' files is in memory, gone at a restart, and so far unused. */
export function streamsOf(user: Grantee): string[] {
  if (typeof user !== 'string') return [EVENT_STREAM, `KV_${ROUTE_BUCKET}`, fileStream(user.name)];
  const withFiles = SERVICE_USERS.filter((service) => service !== 'secrets' && [service, 'gateway'].includes(user));
  const own = SERVICE_USERS.some((service) => service === user) ? [EVENT_STREAM] : [];
  return user === 'gateway' || own.length > 0 ? [...own, `KV_${ROUTE_BUCKET}`, ...withFiles.map(fileStream)] : [];
}

/** What a NATS user may do: what its role needs, and what `proto/` or its manifest declares for it. */
export function grantsOf(grantee: Grantee): Grants {
  const user = userOf(grantee);
  const role = typeof grantee === 'string' ? byRole(grantee) : asExtension(user);
  const { calls, consumes, hears } = declarationsOf(grantee);
  return {
    publish: [
      ...role.publish,
      ...streamsOf(grantee).map((stream) => `$JS.API.STREAM.INFO.${stream}`),
      ...calls.filter((method) => ownerOf(method) !== user).map((method) => rpcSubject(method, user)),
      ...consumes.flatMap((event) => consuming(user, event)),
    ],
    subscribe: [`${inboxPrefix(user)}.>`, ...role.subscribe, ...hears.map((event) => eventSubject(event))],
  };
}

/** Where a user may also publish once an extension is installed. An agent's tool call is an operation too. */
export function grantsFor(extension: Asked, user: Grantee): string[] {
  const { name } = extension;
  if (user === 'admin') return making(fileStream(name));
  if (user === 'gateway') return passingFiles(name);
  return [
    ...(isCalledBy(userOf(user), extension) ? [answering(name)] : []),
    ...(user === 'orchestrator' ? [operationSubject(name, '>'), ...passingFiles(name)] : []),
  ];
}
