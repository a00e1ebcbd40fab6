import { hasCode } from '#lib/contracts';
import { Database, newId, sql } from '#lib/database';
import { Rpc } from '#lib/messaging';
import { SecretsService } from '#lib/protocol';
import { Background } from '#lib/runtime';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { randomBytes } from 'node:crypto';
import type { Ref } from './backlog.js';
import { Loop } from './loop.js';

const SWEEP_MS = 60_000;
const SWEEP_SIZE = 100;

export interface NewSecret {
  id: string;
  value: string;
}

const placeOf = ({ id, account_id }: Ref) => ({ accountId: account_id, name: `webhook/${id}` });

/** Endpoints' secrets are in the vault. The table says whose each is, and when it is to be destroyed. */
@Injectable()
export class SigningSecrets implements OnApplicationBootstrap {
  private readonly values = new LRUCache<string, string>({ max: 2000, ttl: 60_000, ttlAutopurge: true });
  private readonly loop = new Loop();

  constructor(
    private readonly database: Database,
    private readonly rpc: Rpc,
    private readonly background: Background,
  ) {}

  onApplicationBootstrap(): void {
    this.loop.start(this.background, 'destroying expired webhook secrets', SWEEP_MS, () => this.sweep());
  }

  /** Outside any transaction. Unless an endpoint adopts it soon, it is destroyed. */
  async make(account_id: string): Promise<NewSecret> {
    const [id, value] = [newId(), `whsec_${randomBytes(32).toString('base64')}`];
    await this.database.execute(sql`
      INSERT INTO webhook_secrets (id, account_id, expires_at) VALUES (${id}, ${account_id}, now() + interval '10 minutes')`);
    await this.rpc.call(SecretsService.method.putServiceSecret, { ...placeOf({ id, account_id }), value });
    return { id, value };
  }

  /** With the endpoint locked. */
  async adopt(endpointId: string, secret: NewSecret, overlapHours = 0): Promise<void> {
    await this.retire(endpointId, overlapHours);
    const isAdopted = await this.database.execute(sql`
      UPDATE webhook_secrets SET endpoint_id = ${endpointId}, expires_at = NULL
      WHERE id = ${secret.id} AND expires_at > clock_timestamp()`);
    if (!isAdopted) throw new Error('A new signing secret expired before its endpoint was stored.');
  }

  /** The current secret lasts through the overlap, and any older one ends now. */
  async retire(endpointId: string, overlapHours = 0): Promise<void> {
    const count = await this.database.execute(sql`
      UPDATE webhook_secrets
      SET expires_at = now() + CASE WHEN expires_at IS NULL THEN ${overlapHours} ELSE 0 END * interval '1 hour'
      WHERE endpoint_id = ${endpointId}`);
    if (count > 0) await this.database.afterCommit(() => this.loop.wake());
  }

  /** Those that sign now, the newest first. One that the vault has lost is left out. */
  async of(endpoint: Ref): Promise<string[]> {
    const live = await this.database.rows<Ref>(sql`
      SELECT id, account_id FROM webhook_secrets
      WHERE endpoint_id = ${endpoint.id} AND coalesce(expires_at > now(), true) ORDER BY expires_at DESC NULLS FIRST`);
    return (await Promise.all(live.map((secret) => this.read(secret)))).flatMap((value) => value ?? []);
  }

  private async read(secret: Ref): Promise<string | undefined> {
    try {
      const known = this.values.get(secret.id);
      if (known) return known;
      const { value } = await this.rpc.call(SecretsService.method.readServiceSecret, placeOf(secret));
      this.values.set(secret.id, value);
      return value;
    } catch (error) {
      if (hasCode(error, 'NOT_FOUND')) return undefined;
      throw error;
    }
  }

  private async sweep(): Promise<boolean> {
    const expired = await this.database.rows<Ref>(sql`
      SELECT id, account_id FROM webhook_secrets WHERE expires_at <= now() ORDER BY expires_at LIMIT ${SWEEP_SIZE}`);
    for (const secret of expired) {
      await this.rpc.call(SecretsService.method.deleteServiceSecret, placeOf(secret));
      await this.database.execute(sql`DELETE FROM webhook_secrets WHERE id = ${secret.id}`);
      this.values.delete(secret.id);
    }
    return expired.length === SWEEP_SIZE;
  }
}
