import { fields, OfferedEvent } from '#lib/contracts';
import { Consumes, type Envelope } from '#lib/events';
import {
  type DataSourceHealthChanged,
  DataSourceHealthChangedSchema,
  type ExecutionChanged,
  type Happened,
  HappenedSchema,
  type LowBalance,
  LowBalanceSchema,
  type PlanChanged,
  PlanChangedSchema,
  type SecretExpiring,
  SecretExpiringSchema,
  type SecretRotationFailed,
  SecretRotationFailedSchema,
} from '#lib/protocol';
import { log } from '#lib/runtime';
import { type Timestamp, timestampDate } from '@bufbuild/protobuf/wkt';
import { Controller } from '@nestjs/common';
import { ExecutionChanges } from '../executions/execution-changes.js';
import type { Need } from './authority.js';
import { isCoreType } from './event-types.js';
import { FanOut } from './fan-out.js';

const MAX_DATA_BYTES = 16 * 1024;
const OF_BILLING: Need[] = [{ permission: 'billing:read', resource: {} }];

const dateOf = (time?: Timestamp): Date | undefined => time && timestampDate(time);

/** A workforce's secret is read only by those who may read the workforce. */
function needsOfSecret(workforceId: string, secret: { name: string; id?: string }): Need[] {
  const own = { permission: 'secret:read', resource: { ...secret, workforce_id: workforceId || null } };
  return workforceId ? [own, { permission: 'workforce:read', resource: { id: workforceId } }] : [own];
}

/** Says of each event what a receiver is told, and what it takes to be told. */
@Controller()
export class EventsConsumer {
  constructor(
    private readonly fanOut: FanOut,
    executions: ExecutionChanges,
  ) {
    executions.listen((event) => this.execution(event));
  }

  @Consumes(LowBalanceSchema)
  lowBalance({ accountId, balance, threshold }: LowBalance, { emittedAt: at }: Envelope): Promise<void> {
    const data = { balance: Number(balance), threshold: Number(threshold) };
    return this.fanOut.take({ accountId, type: 'billing.low_balance', at, data, needs: OF_BILLING });
  }

  @Consumes(PlanChangedSchema)
  plan({ accountId, plan, version }: PlanChanged, { emittedAt: at }: Envelope): Promise<void> {
    const data = { plan, version: Number(version) };
    return this.fanOut.take({ accountId, type: 'billing.plan_changed', at, data, needs: OF_BILLING });
  }

  @Consumes(DataSourceHealthChangedSchema)
  health(event: DataSourceHealthChanged, { emittedAt: at }: Envelope): Promise<void> {
    const { accountId, dataSourceId: id, slug, previous, health, version } = event;
    const needs = [{ permission: 'data_source:read', resource: { id, slug } }];
    const data = { id, slug, previous, health, version };
    return this.fanOut.take({ accountId, type: 'data_source.health_changed', at, data, needs });
  }

  @Consumes(SecretExpiringSchema)
  expiring(event: SecretExpiring, { emittedAt: at }: Envelope): Promise<void> {
    const { accountId, workforceId, secretId: id, name, version, expiresAt } = event;
    const data = { id, name, workforce_id: workforceId || null, version, expires_at: dateOf(expiresAt) ?? null };
    const needs = needsOfSecret(workforceId, { id, name });
    return this.fanOut.take({ accountId, type: 'secret.expiring', at, data, needs });
  }

  @Consumes(SecretRotationFailedSchema)
  rotation(event: SecretRotationFailed, { emittedAt: at }: Envelope): Promise<void> {
    const { accountId, workforceId, name, rotationId, kind, step, failures } = event;
    const data = { name, workforce_id: workforceId || null, rotation_id: rotationId, kind, step, failures };
    const needs = needsOfSecret(workforceId, { name });
    return this.fanOut.take({ accountId, type: 'secret.rotation_failed', at, data, needs });
  }

  @Consumes(HappenedSchema)
  async happened(event: Happened, { emittedAt }: Envelope): Promise<void> {
    const { sender: extension, accountId, type, data = {} } = event;
    const isSound = OfferedEvent.shape.type.safeParse(type).success && fields.id.safeParse(accountId).success;
    if (!isSound || isCoreType(type) || Buffer.byteLength(JSON.stringify(data)) > MAX_DATA_BYTES) {
      log.warn({ extension, type: type.slice(0, 100) }, "An extension's event is malformed, too large or not its own");
      return;
    }
    const ids = ['id', 'created_by'].flatMap((key): [string, string][] => {
      const { data: id } = fields.id.safeParse(data[key]);
      return id ? [[key, id]] : [];
    });
    // The permission is the one that was announced, which the fan-out fills in.
    const needs = [{ permission: '', resource: Object.fromEntries(ids) }];
    const said = dateOf(event.occurredAt);
    const at = said && emittedAt && said > emittedAt ? emittedAt : (said ?? emittedAt);
    await this.fanOut.take({ accountId, type, extension, at, data, needs });
  }

  private execution(event: ExecutionChanged): Promise<void> {
    const { accountId, executionId: id, workforceId: workforce_id, userId: created_by, change, waitingFor } = event;
    const resource = { id, workforce_id, created_by };
    return this.fanOut.take({
      accountId,
      type: `execution.${change}`,
      at: dateOf(event.occurredAt),
      data: { ...resource, seq: Number(event.seq), ...(waitingFor && { waiting_for: waitingFor }) },
      needs: [{ permission: 'execution:read', resource }],
    });
  }
}
