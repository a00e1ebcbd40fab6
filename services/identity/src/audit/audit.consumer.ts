import { PRUNED } from '#lib/chain';
import { AUDIT_OUTCOMES, fields, unavailable, validate } from '#lib/contracts';
import { Database, sql } from '#lib/database';
import { Consumes } from '#lib/events';
import { AUDITED, type AuditMessage, ExtensionAuditedSchema } from '#lib/protocol';
import { timestampDate } from '@bufbuild/protobuf/wkt';
import { Controller } from '@nestjs/common';
import { z } from 'zod';
import { Chains } from './chains.service.js';
import { copiesOf, type SentRecord } from './copies.js';

const known = fields.text(500).transform((text) => text || null);
const account = z.union([z.literal(''), fields.id]);

const Sent = z.object({
  id: fields.id,
  occurredAt: fields.timestamp,
  accountId: account,
  otherAccountId: account,
  action: fields.line(200).refine((action) => action !== PRUNED, 'is for retention alone'),
  outcome: z.enum(AUDIT_OUTCOMES),
  count: z.int32().transform((count) => count || 1),
  actorId: known,
  actorEmail: known,
  actedById: fields.text(500),
  actedByEmail: fields.text(500),
  actedByAccountId: account,
  credentialKind: known,
  credentialId: known,
  ip: known,
  requestId: known,
  targetId: known,
  details: z.record(z.string(), z.unknown()).default({}),
});

interface Audited {
  record?: AuditMessage;
}

/** The event's subject says which service speaks, and the broker lets no other send it. */
@Controller()
export class AuditConsumer {
  constructor(
    private readonly database: Database,
    private readonly chains: Chains,
  ) {}

  @Consumes(AUDITED.identity)
  fromIdentity(event: Audited): Promise<void> {
    return this.take('identity', event);
  }

  @Consumes(AUDITED.billing)
  fromBilling(event: Audited): Promise<void> {
    return this.take('billing', event);
  }

  @Consumes(AUDITED.secrets)
  fromSecrets(event: Audited): Promise<void> {
    return this.take('secrets', event);
  }

  @Consumes(AUDITED.orchestrator)
  fromOrchestrator(event: Audited): Promise<void> {
    return this.take('orchestrator', event);
  }

  @Consumes(ExtensionAuditedSchema)
  fromExtension(event: Audited & { sender: string }): Promise<void> {
    return this.take(event.sender, event);
  }

  private async take(service: string, { record: message }: Audited): Promise<void> {
    const sent = validate(Sent, { ...message, occurredAt: message?.occurredAt && timestampDate(message.occurredAt) });
    const record: SentRecord = {
      id: sent.id,
      account_id: sent.accountId || (await this.operatorsAccount()),
      occurred_at: sent.occurredAt,
      service,
      action: sent.action,
      outcome: sent.outcome,
      count: sent.count,
      actor_id: sent.actorId,
      actor_email: sent.actorEmail,
      ...(sent.actedById && {
        acted_by_id: sent.actedById,
        acted_by_email: sent.actedByEmail,
        acted_by_account_id: sent.actedByAccountId,
      }),
      credential_kind: sent.credentialKind,
      credential_id: sent.credentialId,
      ip: sent.ip,
      request_id: sent.requestId,
      target_id: sent.targetId,
      details: sent.details,
    };
    const other = sent.otherAccountId && (await this.exists(sent.otherAccountId)) ? sent.otherAccountId : undefined;
    // Every replica locks the logs in the same order.
    const copies = copiesOf(record, other).sort((a, b) => (a.account_id < b.account_id ? -1 : 1));
    for (const copy of copies) await this.chains.append(copy);
  }

  private async operatorsAccount(): Promise<string> {
    const first = await this.database.row<{ id: string }>(sql`SELECT id FROM accounts WHERE is_first`);
    if (!first) throw unavailable('The first account');
    return first.id;
  }

  private async exists(accountId: string): Promise<boolean> {
    return (await this.database.row(sql`SELECT 1 FROM accounts WHERE id = ${accountId}`)) !== undefined;
  }
}
