import { api, type RotationStep, RotatorConfig } from '#lib/contracts';
import { Database } from '#lib/database';
import { Outbox } from '#lib/events';
import { SecretRotationFailedSchema } from '#lib/protocol';
import { log, Metrics } from '#lib/runtime';
import { Audit, type AuditEntry, Changes } from '#lib/service';
import { Injectable } from '@nestjs/common';
import { RotationStore } from './rotations.store.js';
import { RotatorVault } from './rotator-vault.js';
import type { Rotation, Turn } from './rotator.js';
import { RotatorStore } from './rotators.store.js';
import { approvalOf, MAX_ATTEMPTS, retrySeconds, secondsAfter, stepAfter, stepToRetry } from './rules.js';

const KINDS = RotatorConfig.options.map(({ shape }) => shape.kind.value);

/** Stores how a rotation or an attempt ended, and makes it known. Each call joins a transaction. */
@Injectable()
export class Outcomes {
  private readonly promotions;
  private readonly failures;

  constructor(
    private readonly database: Database,
    private readonly rotators: RotatorStore,
    private readonly rotations: RotationStore,
    private readonly vault: RotatorVault,
    private readonly outbox: Outbox,
    private readonly audit: Audit,
    metrics: Metrics,
    private readonly changes: Changes,
  ) {
    this.promotions = metrics.counter('retinue_secret_rotations_total', 'Rotations that made a version.', ['kind']);
    this.failures = metrics.counter('retinue_secret_rotation_failures_total', 'Failed steps of rotations.', ['kind']);
    // From zero, so that the first one shows as an increase.
    for (const kind of KINDS) for (const counter of [this.promotions, this.failures]) counter.inc({ kind }, 0);
    metrics.gauge('retinue_rotators_failing', 'Rotators that failed since their last success.', ['kind'], async () => {
      const failing = await rotators.failingByKind();
      return KINDS.map((kind) => [{ kind }, failing.find((row) => row.kind === kind)?.count ?? 0]);
    });
  }

  async promoted(turn: Turn, version: number, role?: string): Promise<void> {
    const { rotator } = turn;
    const { now, config } = rotator;
    await this.end(turn, { status: 'succeeded', version, step: stepAfter(config.kind, 'promote') });
    await this.rotators.save(rotator, {
      ...approvalOf({ ...rotator.secret, version }),
      good_version: version,
      active_role: role ?? null,
      switched_at: now,
      last_rotated_at: now,
      next_rotation_at: secondsAfter(now, rotator.interval_seconds),
      requested: false,
      failures: 0,
    });
    await this.record(turn, 'rotators.promote', 'success', { version });
    await this.database.afterCommit(() => this.promotions.inc({ kind: config.kind }));
  }

  async notNeeded(turn: Turn): Promise<void> {
    await this.end(turn, { status: 'not_needed', step: null });
  }

  /** What someone else wrote stands for this interval's rotation, and is not replaced at once. */
  async abandoned(turn: Turn, note: string): Promise<void> {
    const { rotator } = turn;
    const { now, next_rotation_at: next } = rotator;
    await this.end(turn, { status: 'abandoned', note, step: rotator.config.kind === 'webhook' ? 'abort' : null });
    const next_rotation_at = next > now ? next : secondsAfter(now, rotator.interval_seconds);
    await this.rotators.save(rotator, { next_rotation_at, requested: false });
    await this.record(turn, 'rotators.abandon', 'success', { note });
  }

  /** The step is tried again later. In the end the rotation is given up, and a new one starts with a new value. */
  async failed(before: Turn, step: RotationStep, cause: string): Promise<void> {
    const turn = await this.alarm(before, step, cause);
    const { rotator, rotation } = turn;
    const { now, config } = rotator;
    const attempts = rotation.attempts + 1;
    const retry_at = secondsAfter(now, retrySeconds(rotator.failures));
    const isRunning = rotation.status === 'running';
    if (attempts < MAX_ATTEMPTS) {
      await this.rotations.save(rotation, { attempts, retry_at, step: stepToRetry(config.kind, step) });
      await this.rotators.save(rotator, { requested: false });
    } else if (isRunning) {
      await this.end(turn, { status: 'failed', step: config.kind === 'webhook' ? 'abort' : null });
      await this.rotators.save(rotator, { requested: false, next_rotation_at: retry_at });
    } else {
      const note = `The step ${step} was given up, so a credential that is not in use may still work.`;
      await this.cleanedUp(turn, note);
      await this.rotators.save(rotator, {});
    }
  }

  /** The step after the outcome is done, or will not be. */
  async cleanedUp({ rotator, rotation }: Turn, note = rotation.note): Promise<void> {
    await this.rotations.save(rotation, { step: null, note });
    await this.vault.dropStaged(rotator);
  }

  /** Raises a failure. Resolves to the turn with it, which the caller then saves. */
  async alarm(turn: Turn, step: RotationStep, cause: string): Promise<Turn> {
    const { account_id: accountId, secret, config, now } = turn.rotator;
    const { kind } = config;
    const failures = turn.rotator.failures + 1;
    const rotationId = turn.rotation.id;
    const event = { accountId, workforceId: secret.workforce_id ?? '', name: secret.name, rotationId };
    await this.outbox.emit(SecretRotationFailedSchema, { ...event, kind, step, cause, failures });
    await this.record(turn, 'rotators.attempt', 'failure', { step, cause });
    await this.database.afterCommit(() => {
      this.failures.inc({ kind });
      log.warn({ rotation_id: rotationId, kind, step, cause }, "A secret's rotation failed");
    });
    const history = [...turn.rotation.failures, { at: now.toISOString(), step, cause }];
    return { rotator: { ...turn.rotator, failures }, rotation: { ...turn.rotation, failures: history } };
  }

  private async end({ rotator, rotation }: Turn, outcome: Partial<Rotation>): Promise<void> {
    await this.rotations.save(rotation, { ...outcome, attempts: 0, ended_at: rotator.now });
    if (outcome.step !== 'abort') await this.vault.dropStaged(rotator);
  }

  private record({ rotator, rotation }: Turn, action: string, outcome: AuditEntry['outcome'], more: object) {
    const { account_id, secret, config } = rotator;
    const details = { rotation_id: rotation.id, kind: config.kind, workforce_id: secret.workforce_id, ...more };
    this.changes.tell(account_id, api.rotators.get, api.secrets.get);
    return this.audit.record({ action, outcome, account_id, actor_id: null, target_id: secret.name, details });
  }
}
