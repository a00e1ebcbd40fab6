import { type Input, type Page, RetinueError, serviceAccounts } from '#lib/contracts';
import { Database, newId, pageOf, type PageRequest, sql } from '#lib/database';
import { networkOf } from '#lib/runtime';
import { Audit } from '#lib/service';
import { Injectable } from '@nestjs/common';
import { Authority } from '../authority/authority.service.js';
import { CredentialKind } from '../credentials/kinds.js';
import { hashOf, SERVICE_KEY, traceOf } from '../credentials/opaque-token.js';
import { Refusal } from '../credentials/refusal.js';
import { Turnstile } from '../credentials/turnstile.js';
import { recordingDenial } from '../mail/sponsor.js';
import { Throttle } from '../sign-ins/throttle.service.js';
import { daysAfter, expiryOf } from '../tokens/expiry.js';
import { Verification } from '../verification/verification.service.js';
import { Machine } from './machine.entity.js';

const KEY_DAYS = 1;
// A replica that restarts in a loop needs minutes to make this many, and by then each key in use has been noted again.
export const MAX_KEYS = 500;
const REGISTRATIONS = { limit: 60, seconds: 60, refusal: 'This service has registered too often' };
const WRONG_SECRETS = { limit: 10, seconds: 60, refusal: 'Too many wrong secrets have come from your network address' };
const action = serviceAccounts.register.id;

type Request = Input<typeof serviceAccounts.register>;

interface ServiceKey {
  id: string;
  hint: string;
  created_at: Date;
  expires_at: Date;
  last_used_at: Date | null;
}

/** Gives each replica of a service a key of its own. */
@Injectable()
export class Enrolment {
  // A try that waits here is not counted yet, so replicas that start together behind one address are not refused.
  private readonly turns = new Turnstile({
    running: 2,
    waiting: 1000,
    whenFull: () => new RetinueError('SERVICE_UNAVAILABLE', 'Too many services are registering. Try again shortly.'),
  });

  constructor(
    private readonly database: Database,
    private readonly authority: Authority,
    private readonly verification: Verification,
    private readonly throttle: Throttle,
    private readonly audit: Audit,
  ) {}

  /** Only a right secret spends the service's allowance, so that a stranger cannot keep it from registering. */
  async register(request: Request, ip?: string): Promise<{ token: string; expires_at: Date }> {
    const { id, account_id } = await this.turns.run(() => this.judge(request, ip));
    await this.throttle.spend('service registrations', id, REGISTRATIONS);

    return this.authority.inTurn(account_id, async () => {
      // Again, since a secret that was being regenerated must leave no key behind.
      const service = await this.serviceOf(request);
      await this.requireGood(service);
      const [token, now] = [SERVICE_KEY.mint(), new Date()];
      const { hash, hint } = traceOf(token);
      const expires_at = expiryOf(now, undefined, service.expires_at ?? undefined, daysAfter(now, KEY_DAYS));
      await this.makeRoom(service);
      await this.database.execute(sql`
        INSERT INTO service_keys (id, machine_id, hash, hint, expires_at)
        VALUES (${newId()}, ${id}, ${hash}, ${hint}, ${expires_at})`);
      await this.audit.record({
        action,
        account_id,
        actor_id: id,
        target_id: id,
        outcome: 'success',
      });
      return { token, expires_at };
    });
  }

  async keysOf({ id }: Machine, request: PageRequest): Promise<Page<ServiceKey>> {
    const keys = await this.database.rows<ServiceKey>(sql`
      SELECT id, hint, created_at, expires_at, last_used_at FROM service_keys
      WHERE machine_id = ${id} AND expires_at > now() ORDER BY id DESC`);
    return pageOf(keys, request);
  }

  /** A try is counted before it is judged. A right secret is given back, even that of a service which is disabled. */
  private async judge(request: Request, ip: string | undefined): Promise<Machine> {
    const spent = ip ? await this.throttle.spend('wrong enrolment secrets', networkOf(ip), WRONG_SECRETS) : undefined;
    const service = await recordingDenial(this.audit, { action }, () => this.serviceOf(request));
    await spent?.giveBack();
    const { id: target_id, account_id } = service;
    await recordingDenial(this.audit, { action, account_id, target_id }, () => this.requireGood(service));
    return service;
  }

  private async serviceOf({ name, enrolment_secret }: Request): Promise<Machine> {
    const kind = CredentialKind.service;
    const service = await this.database.unscoped(Machine).findOneBy({ kind, name, hash: hashOf(enrolment_secret) });
    if (!service) throw new Refusal('unknown', 'No service has this name and this enrolment secret.');
    return service;
  }

  private async requireGood({ id, kind }: Machine): Promise<void> {
    await this.verification.resolve({ user_id: id, credential_kind: kind, credential_id: id });
  }

  /** The key that has gone unused the longest gives way. */
  private async makeRoom({ id, account_id }: Machine): Promise<void> {
    const dropped = await this.database.execute(sql`
      DELETE FROM service_keys WHERE id IN (
        SELECT id FROM service_keys WHERE machine_id = ${id}
        ORDER BY expires_at > now() DESC, coalesce(last_used_at, created_at) DESC OFFSET ${MAX_KEYS - 1})`);
    // Only then, since announcing a change empties the gateways' caches of the whole account.
    if (dropped > 0) await this.authority.change(account_id, () => Promise.resolve());
  }
}
