import { Database, sql } from '#lib/database';
import { Outbox } from '#lib/events';
import { NoticeSchema } from '#lib/protocol';
import { Audit } from '#lib/service';
import { Injectable } from '@nestjs/common';
import type { OffCause } from '../api/webhooks.js';
import { Backlog } from './backlog.js';
import type { WebhookEndpoint } from './endpoint.entity.js';
import { WebhookMetrics } from './webhook-metrics.js';

export type Judged = Pick<WebhookEndpoint, 'id' | 'account_id' | 'url' | 'owner'>;

@Injectable()
export class SwitchOff {
  constructor(
    private readonly database: Database,
    private readonly backlog: Backlog,
    private readonly outbox: Outbox,
    private readonly audit: Audit,
    private readonly metrics: WebhookMetrics,
  ) {}

  /** Does nothing if the endpoint is off, or has been given another address or owner since it was judged. */
  apply(endpoint: Judged, cause: OffCause, reason: string): Promise<void> {
    const { id, account_id, url, owner } = endpoint;
    return this.database.transaction(async () => {
      const isSwitched = await this.database.execute(sql`
        UPDATE webhook_endpoints SET enabled = false, off_cause = ${cause}, off_reason = ${reason}, updated_at = now()
        WHERE id = ${id} AND enabled AND url = ${url} AND owner = ${JSON.stringify(owner)}`);
      if (!isSwitched) return;
      await this.backlog.giveUp(endpoint);
      await this.backlog.reschedule(endpoint);
      await this.audit.record({
        action: 'webhookEndpoints.switchOff',
        outcome: 'success',
        account_id,
        actor_id: null,
        target_id: id,
        details: { cause, owner_id: owner.user_id },
      });
      await this.outbox.emit(NoticeSchema, {
        accountId: account_id,
        userId: owner.user_id,
        subject: 'A webhook endpoint was switched off',
        // The rest of the address may hold a credential.
        text: `Retinue no longer sends events to your endpoint at ${new URL(url).host}. ${reason}\n\nOnce that is mended, switch it on again and replay what failed. Events that occur while it is off are not kept.`,
        path: `/channels/webhooks/${id}`,
      });
      await this.database.afterCommit(() => this.metrics.switchedOff(cause));
    });
  }
}
