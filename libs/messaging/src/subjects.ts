import { ANY_EXTENSION, isAnonymous, ownerOf } from '#lib/protocol';
import type { DescMessage, DescMethod } from '@bufbuild/protobuf';

export const EVENT_STREAM = 'RETINUE_EVENTS';
export const ROUTE_BUCKET = 'retinue_routes';
export const REQUEST_ID_HEADER = 'Request-Id';

/** As the NATS service protocol has it. The body is then `{code, error, details?}`. */
export const ERROR_HEADER = 'Nats-Service-Error';
export const ERROR_CODE_HEADER = 'Nats-Service-Error-Code';

export const operationSubject = (service: string, id: string): string => `retinue.op.${service}.${id}`;

export function rpcSubject(method: DescMethod, caller: string): string {
  const subject = `${method.parent.file.proto.package}.${method.name}`;
  return isAnonymous(method) ? subject : `${subject}.${caller}`;
}

/** An event that any extension may send has its sender's name at the end. */
export function eventSubject(event: DescMessage, sender = '*'): string {
  const subject = event.typeName.replace('retinue.', 'retinue.events.');
  return ownerOf(event) === ANY_EXTENSION ? `${subject}.${sender}` : subject;
}

export const consumerName = (service: string, event: DescMessage): string =>
  `${service}-${ownerOf(event)}-${event.name}`;

/** Notices about one resource, for whoever watches it now. */
export const liveSubject = (service: string, id: string): string => `retinue.live.${service}.${id}`;

/** Notices that something of an account's, a user's or everyone's is worth reading again. */
export const changesSubject = (service: string, audience: string): string => `retinue.changes.${service}.${audience}`;

export const heartbeatSubject = (service: string): string => `retinue.heartbeat.${service}`;
export const ROLL_CALL = 'retinue.roll-call';

/** Asks every replica of a service which requests it is working on. */
export const inquirySubject = (service: string): string => `retinue.inquiry.${service}`;

/** The gateways' counts of requests, for each other and for identity, and the request to send them all again. */
export const RATE_COUNTS = 'retinue.rates.counts';
export const RATE_RETELL = 'retinue.rates.retell';

/** What the replicas of one service say to each other. */
export const peerSubject = (service: string, topic: string): string => `retinue.peer.${service}.${topic}`;

/** Holds the files on their way to and from one service. */
export const fileStream = (service: string): string => `RETINUE_FILES_${service}`;
export const fileSubject = (service: string, rest: string): string => `retinue.files.${service}.${rest}`;

export const routeSubject = (service: string): string => `$KV.${ROUTE_BUCKET}.${service}`;
export const STORED_ROUTES = `$JS.API.STREAM.MSG.GET.KV_${ROUTE_BUCKET}`;

/** The verifier keeps the default prefix, so that a NATS client works as it comes. No service can be heard on it. */
export const inboxPrefix = (user: string): string => (user === 'verifier' ? '_INBOX' : `_INBOX_${user}`);

/** Whether a subject is one of those that a subscription's pattern names. */
export function isUnder(pattern: string, subject: string): boolean {
  if (pattern === subject) return true;
  const [wanted, given] = [pattern.split('.'), subject.split('.')];
  const isOpen = wanted.at(-1) === '>' && given.length >= wanted.length;
  return (
    (isOpen || given.length === wanted.length) &&
    wanted.every((token, at) => token === given[at] || token === '*' || token === '>')
  );
}
