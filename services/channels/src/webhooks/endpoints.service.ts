import { type Principal, type Scope, wholeAccount } from '#lib/authz';
import { conflict } from '#lib/contracts';
import { Database, sql } from '#lib/database';
import { Audit, type Call } from '#lib/service';
import { Injectable } from '@nestjs/common';
import { MAX_ENDPOINTS, type webhookEndpoints } from '../api/webhooks.js';
import { ownerOf } from './authority.js';
import { Backlog } from './backlog.js';
import { Courier } from './courier.js';
import { WebhookEndpoint } from './endpoint.entity.js';
import { EventTypes } from './event-types.js';
import { SigningSecrets } from './signing-secrets.js';

type Operations = typeof webhookEndpoints;
type WithSecret = WebhookEndpoint & { secret: string };

interface Figures {
  pending: number;
  old_secret_expires_at: Date | null;
}

const HEALTHY = { off_cause: null, off_reason: null, failing_since: null };

const setOf = (patterns: string[]): string[] => [...new Set(patterns)].sort();

@Injectable()
export class Endpoints {
  constructor(
    private readonly database: Database,
    private readonly types: EventTypes,
    private readonly secrets: SigningSecrets,
    private readonly courier: Courier,
    private readonly backlog: Backlog,
    private readonly audit: Audit,
  ) {}

  in(scope: Scope) {
    return this.database.scoped(WebhookEndpoint, scope);
  }

  /** A transaction in which the endpoint and its deliveries are the caller's alone. Throws NOT_FOUND. */
  locked<T>(scope: Scope, id: string, work: (endpoint: WebhookEndpoint) => Promise<T>): Promise<T> {
    return this.database.transaction(async () => work(await this.in(scope).get(id, { lock: true })));
  }

  async view<Row extends WebhookEndpoint>(endpoint: Row): Promise<Row & Figures> {
    const figures = await this.database.row<Figures>(sql`
      SELECT (SELECT count(*) FROM webhook_deliveries WHERE endpoint_id = ${endpoint.id} AND status = 'pending') AS pending,
        (SELECT max(expires_at) FROM webhook_secrets WHERE endpoint_id = ${endpoint.id} AND expires_at > now())
          AS old_secret_expires_at`);
    return { ...endpoint, pending: 0, old_secret_expires_at: null, ...figures };
  }

  async create({ principal, scope, input }: Call<Operations['create']>): Promise<WithSecret> {
    const fields = { ...input, url: this.courier.addressOf(input.url), event_types: setOf(input.event_types) };
    await this.types.requireKnown(fields.event_types);
    // Asked twice, so that a full account does not fill the vault with secrets to be destroyed.
    await this.requireRoom(scope);
    const secret = await this.secrets.make(scope.account_id);
    return this.database.transaction(async () => {
      await this.database.lock(`webhook endpoints ${scope.account_id}`);
      await this.requireRoom(scope);
      const owner = ownerOf(principal);
      const endpoint = await this.in(scope).insert({ ...fields, ...HEALTHY, owner, last_success_at: null });
      await this.secrets.adopt(endpoint.id, secret);
      this.audit.annotate({ details: { host: new URL(endpoint.url).host } });
      return { ...endpoint, secret: secret.value };
    });
  }

  update({ principal, scope, input }: Call<Operations['update']>): Promise<WebhookEndpoint> {
    const { id, description, enabled } = input;
    return this.locked(scope, id, async (before) => {
      const url = input.url === undefined ? before.url : this.courier.addressOf(input.url);
      const event_types = setOf(input.event_types ?? before.event_types);
      await this.types.requireKnown(event_types, before.event_types);
      const isAfresh = url !== before.url || (enabled === true && !before.enabled);
      const changes = { url, event_types, description, enabled, ...(isAfresh && { failing_since: null }) };
      const after = await this.in(scope).update(id, { ...changes, ...(isAfresh && enabled && HEALTHY) });

      if (url !== before.url) this.audit.annotate({ details: { host: new URL(url).host } });
      if (!after.enabled) await this.backlog.giveUp(after);
      await this.backlog.reschedule(after, { atOnce: isAfresh });
      const takesOver = isAfresh || event_types.join() !== before.event_types.join();
      return takesOver ? this.handOver(after, principal) : after;
    });
  }

  async rotate({ principal, scope, input: { id, overlap_hours } }: Call<Operations['rotate']>): Promise<WithSecret> {
    await this.in(scope).get(id);
    const secret = await this.secrets.make(scope.account_id);
    return this.locked(scope, id, async (endpoint) => {
      await this.secrets.adopt(id, secret, overlap_hours);
      return { ...(await this.handOver(endpoint, principal)), secret: secret.value };
    });
  }

  remove(scope: Scope, id: string): Promise<void> {
    return this.locked(scope, id, async () => {
      await this.secrets.retire(id);
      await this.in(scope).remove(id);
    });
  }

  /** Whoever decides where events go, or which, must be the one whose permissions limit them. `own` follows. */
  private async handOver({ id, account_id, owner }: WebhookEndpoint, principal: Principal): Promise<WebhookEndpoint> {
    await this.database.execute(sql`
      UPDATE webhook_endpoints
      SET owner = ${JSON.stringify(ownerOf(principal))}, created_by = ${principal.user_id}, updated_at = now() WHERE id = ${id}`);
    if (owner.user_id !== principal.user_id) this.audit.annotate({ details: { taken_from: owner.user_id } });
    return this.in(wholeAccount(account_id)).get(id);
  }

  private async requireRoom({ account_id }: Scope): Promise<void> {
    if ((await this.in(wholeAccount(account_id)).count()) >= MAX_ENDPOINTS)
      throw conflict(`An account has at most ${MAX_ENDPOINTS} webhook endpoints.`);
  }
}
