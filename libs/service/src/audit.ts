import type { Principal } from '#lib/authz';
import { newId } from '#lib/database';
import { Outbox } from '#lib/events';
import { Broker } from '#lib/messaging';
import { AUDITED, ExtensionAuditedSchema } from '#lib/protocol';
import { Background, currentRequestId } from '#lib/runtime';
import { timestampNow } from '@bufbuild/protobuf/wkt';
import { Injectable, type OnApplicationBootstrap, type OnApplicationShutdown } from '@nestjs/common';
import { AsyncLocalStorage } from 'node:async_hooks';
import { storableDetails, storableText } from './audit-details.js';
import { Flood } from './flood.js';

/** Twice the gateway's deadline: an operation that has no outcome by then has lost its process. */
const OUTCOME_DEADLINE_MS = 60_000;
const FLOOD_LIMIT = 20;
const FLOOD_WINDOW_MS = 600_000;
const FLOOD_CHECK_MS = 10_000;

type Caller = Pick<Principal, 'user_id' | 'email' | 'credential_kind' | 'credential_id' | 'actor'>;

export interface AuditEntry {
  /** `group.name`, a constant. What varies goes in `target_id` or `details`. */
  action: string;
  /** Whose log. Without it, the operators'. */
  account_id?: string | null;
  /** The account that an operator acted on, whose log gets the record too. */
  other_account_id?: string;
  /** By default the caller of the operation under way. */
  actor_id?: string | null;
  /** For work that outlives its request: who started it, in place of any operation under way. */
  starter?: Caller;
  /** Who acted in the actor's name. By default that of the starter, or of the operation under way. */
  acted_by?: Principal['actor'];
  target_id?: string | null;
  outcome: 'success' | 'failure' | 'denied' | 'unknown';
  /** Never a credential, nor text that may hold one. */
  details?: Record<string, unknown>;
}

/** The operation under way. */
export interface Origin {
  principal?: Principal;
  ip?: string;
  /** What its handler has added to its record. */
  added: Pick<AuditEntry, 'other_account_id' | 'target_id' | 'details'>;
  /** Makes its record a success, in the transaction under way. */
  confirm?: (result: unknown) => Promise<void>;
}

/** A record that was stored before its outcome was known. */
export interface OpenRecord {
  /** Changes what a crash would leave. It joins the transaction. */
  revise(entry: AuditEntry): Promise<void>;
  close(entry: AuditEntry): Promise<void>;
}

export const origins = new AsyncLocalStorage<Origin>();

const audits = new WeakMap<Broker, Audit>();

/** For an endpoint, which is made before Nest makes any provider. */
export function auditOf(broker: Broker): Audit {
  const audit = audits.get(broker);
  if (!audit) throw new Error(`${broker.service} was not started by startService.`);
  return audit;
}

function whoIs({ actor_id, starter }: AuditEntry): { actorId?: string | null; caller?: Caller; ip?: string } {
  if (starter) return { actorId: starter.user_id, caller: starter };
  const { principal, ip } = origins.getStore() ?? {};
  const actorId = actor_id === undefined ? principal?.user_id : actor_id;
  return { actorId, caller: principal?.user_id === actorId ? principal : undefined, ip };
}

function messageOf(entry: AuditEntry, count = 1) {
  const { actorId, caller, ip } = whoIs(entry);
  const actedBy = entry.acted_by ?? caller?.actor;
  const record = {
    id: newId(),
    occurredAt: timestampNow(),
    accountId: entry.account_id ?? '',
    otherAccountId: entry.other_account_id,
    action: entry.action,
    outcome: entry.outcome,
    actorId: actorId ?? '',
    actorEmail: caller?.email,
    actedById: actedBy?.user_id,
    actedByEmail: actedBy?.email,
    actedByAccountId: actedBy?.account_id,
    credentialKind: caller?.credential_kind,
    credentialId: caller?.credential_id,
    ip: storableText(ip ?? ''),
    requestId: currentRequestId(),
    targetId: storableText(entry.target_id ?? ''),
    details: storableDetails(entry.details ?? {}),
    count,
  };
  return { record };
}

/** Sends records to the audit log, through this service's outbox. */
@Injectable()
export class Audit implements OnApplicationBootstrap, OnApplicationShutdown {
  private readonly event: (typeof AUDITED)[keyof typeof AUDITED] | typeof ExtensionAuditedSchema;
  private readonly flood = new Flood<AuditEntry>(FLOOD_LIMIT, FLOOD_WINDOW_MS);

  constructor(
    private readonly outbox: Outbox,
    private readonly background: Background,
    broker: Broker,
  ) {
    this.event = Object.entries(AUDITED).find(([service]) => service === broker.service)?.[1] ?? ExtensionAuditedSchema;
    audits.set(broker, this);
  }

  /**
   * Joins the transaction, so record a failure outside the one that it rolls back. The address, request id and
   * credential are those of the operation under way.
   */
  async record(entry: AuditEntry): Promise<void> {
    if (this.admits(entry)) await this.outbox.emit(this.event, messageOf(entry));
  }

  /** Adds to the record that the operation under way gets by itself. */
  annotate(more: Origin['added']): void {
    const origin = origins.getStore();
    if (origin) origin.added = { ...origin.added, ...more, details: { ...origin.added.details, ...more.details } };
  }

  /** Call it last in a transaction that is all of an operation's change: the outcome then commits with the change. */
  async confirm(result?: unknown): Promise<void> {
    await origins.getStore()?.confirm?.(result);
  }

  /** Stores a record ahead of a change. Unless it is closed in time, it is sent as it stands. */
  async open(intent: AuditEntry): Promise<OpenRecord> {
    const held = await this.outbox.hold(this.event, messageOf(intent), OUTCOME_DEADLINE_MS);
    return {
      revise: (entry) => held.revise(messageOf(entry)),
      close: (entry) => (this.admits(entry) ? held.release(messageOf(entry)) : held.drop()),
    };
  }

  onApplicationBootstrap(): void {
    this.background.every('counting repeated denials', FLOOD_CHECK_MS, () => this.recordRepeats(Date.now()));
  }

  onApplicationShutdown(): Promise<void> {
    return this.recordRepeats(Infinity);
  }

  private admits(entry: AuditEntry): boolean {
    const { account_id, action, outcome } = entry;
    if (outcome !== 'denied' && outcome !== 'failure') return true;
    // By action too, so that a flood of one thing cannot hide an attempt at another.
    const { actorId = null, caller } = whoIs(entry);
    const kind = { account_id, actor_id: actorId, acted_by: entry.acted_by ?? caller?.actor, action, outcome };
    return this.flood.admits(JSON.stringify(kind), kind, Date.now());
  }

  private async recordRepeats(now: number): Promise<void> {
    for (const { kind, excess, since } of this.flood.ended(now)) {
      const entry = { ...kind, details: { repeated_since: new Date(since) } };
      await this.outbox.emit(this.event, messageOf(entry, excess));
    }
  }
}
