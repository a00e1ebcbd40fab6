import { api } from '#lib/contracts';
import { Database } from '#lib/database';
import { Outbox } from '#lib/events';
import { Broker, EVERYONE, listenTo } from '#lib/messaging';
import { KeyChangedSchema, KeyRotationFailedSchema } from '#lib/protocol';
import { Background, log, messageOf, pause } from '#lib/runtime';
import { Changes } from '#lib/service';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { KeyCatalogue } from './key-catalogue.js';
import { KeyHistory } from './key-history.service.js';
import type { KeyKind } from './key-kind.js';
import { KeyKinds } from './key-kinds.js';
import { KeyMetrics } from './key-metrics.js';
import { type KeyName, KeySchedules } from './key-schedules.store.js';
import { KeySettings } from './keys.settings.js';

const PAGE = 500;
const SHORTEST_SLEEP_MS = 10;
// Far below the 24 days at which a timer overflows.
const LONGEST_SLEEP_MS = 86_400_000;
const LONGEST_BACK_OFF_MS = 3_600_000;
const MAX_ERROR_LENGTH = 500;

/**
 * Sleeps until a key has work or the next check comes, whichever is sooner. Every replica runs one, with a loop for each
 * kind, so that a long rewrap holds up no signing key.
 */
@Injectable()
export class RotationScheduler implements OnApplicationBootstrap {
  private readonly alarms = new Map<string, AbortController>();

  constructor(
    private readonly kinds: KeyKinds,
    private readonly catalogue: KeyCatalogue,
    private readonly schedules: KeySchedules,
    private readonly history: KeyHistory,
    private readonly metrics: KeyMetrics,
    private readonly settings: KeySettings,
    private readonly database: Database,
    private readonly outbox: Outbox,
    private readonly background: Background,
    private readonly broker: Broker,
    private readonly changes: Changes,
  ) {}

  onApplicationBootstrap(): void {
    const wakeAll = (): void => this.alarms.forEach((alarm) => alarm.abort());
    // A change made on any replica may bring work forward.
    listenTo(this.broker, KeyChangedSchema, ({ kind }) => this.alarms.get(kind)?.abort());
    this.broker.onConnectionChange(wakeAll);
    this.background.signal.addEventListener('abort', wakeAll);
    for (const kind of this.kinds.all)
      this.background.every(`rotating ${kind.name} keys`, this.settings.RETINUE_KEY_RETRY_INTERVAL, () =>
        this.round(kind),
      );
  }

  /** Gives each key of a kind that has work one step. */
  async check(kind: KeyKind): Promise<void> {
    for (let after: string | undefined = ''; after !== undefined;) {
      const owners = await this.catalogue.due(kind.name, after, PAGE);
      for (const owner of owners) {
        if (this.background.signal.aborted) return;
        await this.schedules.holding({ kind: kind.name, owner }, (failures) => this.step(kind, owner, failures));
      }
      after = owners[PAGE - 1];
    }
  }

  private async round(kind: KeyKind): Promise<number> {
    const alarm = new AbortController();
    this.alarms.set(kind.name, alarm);
    const ms = await this.catalogue.msUntilDue(kind.name);
    const sleep = Math.min(ms, this.settings.RETINUE_KEY_CHECK_INTERVAL, LONGEST_SLEEP_MS);
    await (ms > 0 ? pause(sleep, alarm.signal) : this.check(kind));
    return SHORTEST_SLEEP_MS;
  }

  private async step(kind: KeyKind, owner: string, failures: number): Promise<void> {
    const key = { kind: kind.name, owner };
    const { signal } = this.background;
    // Asked again under the hold, since another replica may have just done it.
    const due = await this.catalogue.workOf(kind.name, owner);
    // In turn, so that one which keeps failing does not keep the other waiting.
    const work = due[failures % due.length];
    try {
      if (work === 'advance') await kind.advance(owner, { by: 'scheduler' }, signal);
      if (work === 'rotate') await kind.rotate(owner, { by: 'scheduler', reason: 'Its interval has passed.' });
    } catch (error) {
      if (!signal.aborted) await this.fail(key, failures + 1, error);
      return;
    }
    if (failures > 0) await this.schedules.forgetFailures(key);
    // A rewrap's progress, and the end of a failure, are in no history.
    this.changes.tell(EVERYONE, api.keys.list);
  }

  private async fail(key: KeyName, failures: number, cause: unknown): Promise<void> {
    log.error({ err: cause, ...key, failures }, 'A key was not rotated');
    this.metrics.countFailure(key.kind);
    const error = messageOf(cause).replaceAll('\0', '').slice(0, MAX_ERROR_LENGTH).toWellFormed();
    const retryMs = Math.min(this.settings.RETINUE_KEY_RETRY_INTERVAL * 2 ** (failures - 1), LONGEST_BACK_OFF_MS);
    await this.database.transaction(async () => {
      await this.schedules.fail(key, failures, error, retryMs);
      await this.history.record({ ...key, action: 'failed', detail: error }, { by: 'scheduler' });
      await this.outbox.emit(KeyRotationFailedSchema, { ...key, failures, error });
    });
  }
}
