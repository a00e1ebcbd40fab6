import { api, conflict, type PaymentFinding } from '#lib/contracts';
import { Database, newId, sql } from '#lib/database';
import { EVERYONE } from '#lib/messaging';
import { Background, log } from '#lib/runtime';
import { Changes } from '#lib/service';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import type { Fact } from '../../sales/facts.js';
import { Sales } from '../../sales/sales.service.js';
import { providerNamed, reasonOf } from '../inbox/verification.js';
import { PaymentSettings } from '../payments.settings.js';
import type { Unreadable } from '../provider.js';
import { Providers } from '../providers.js';
import { ProviderSettings } from '../settings/provider-settings.service.js';
import { Takings } from '../takings.service.js';

const POLL_MS = 30_000;
const MAX_FINDINGS = 200;

interface Run {
  id: string;
  provider: string;
  since: Date;
  lease: string;
}

interface Report {
  checked: number;
  mended: number;
  failed: number;
  findings: PaymentFinding[];
}

/** Applies what providers have on record. What that changes, the webhooks had missed. One replica takes each run. */
@Injectable()
export class Reconciler implements OnApplicationBootstrap {
  constructor(
    private readonly database: Database,
    private readonly background: Background,
    private readonly providers: Providers,
    private readonly providerSettings: ProviderSettings,
    private readonly sales: Sales,
    private readonly takings: Takings,
    private readonly settings: PaymentSettings,
    private readonly changes: Changes,
  ) {}

  onApplicationBootstrap(): void {
    const interval = Math.min(POLL_MS, this.settings.RETINUE_PAYMENT_RECONCILE_INTERVAL);
    this.background.every('reconciling payments', interval, async () => {
      for (const { name } of this.providers.all()) if (await this.canReconcile(name)) await this.queueIfDue(name);
      await this.drain();
    });
  }

  /** Resolves to the run's id. */
  async request(provider: string, days: number): Promise<string> {
    if (!(await this.canReconcile(provider)))
      throw conflict(`${provider} has no records to compare with, or is not set up to be called.`);
    const id = newId();
    const queued = await this.database.execute(sql`
      INSERT INTO payment_reconciliations (id, provider, since)
      VALUES (${id}, ${provider}, now() - make_interval(days => ${days})) ON CONFLICT DO NOTHING`);
    if (!queued) throw conflict(`A reconciliation with ${provider} is under way.`);
    this.background.run('reconciling payments', () => this.drain());
    return id;
  }

  private async canReconcile(name: string): Promise<boolean> {
    return 'history' in providerNamed(this.providers, name) && (await this.providerSettings.of(name).state()).ready;
  }

  /** It reaches back past the last run that came to its end, since a provider's records can appear late. */
  private async queueIfDue(provider: string): Promise<void> {
    const seconds = this.settings.RETINUE_PAYMENT_RECONCILE_INTERVAL / 1000;
    await this.database.execute(sql`
      INSERT INTO payment_reconciliations (id, provider, since)
      SELECT ${newId()}, ${provider},
        coalesce(max(created_at) FILTER (WHERE error IS NULL AND since <= created_at - interval '3 days')
          - interval '3 days', now() - interval '30 days')
      FROM payment_reconciliations WHERE provider = ${provider}
      HAVING coalesce(max(created_at) <= now() - make_interval(secs => ${seconds}), true)
      ON CONFLICT DO NOTHING`);
  }

  private async drain(): Promise<void> {
    while (!this.background.signal.aborted) {
      const run = await this.database.row<Run>(sql`
        UPDATE payment_reconciliations SET lease = ${newId()}, leased_until = now() + interval '3 minutes'
        WHERE id = (SELECT id FROM payment_reconciliations WHERE finished_at IS NULL AND leased_until <= now()
                    LIMIT 1 FOR UPDATE SKIP LOCKED)
        RETURNING id, provider, since, lease`);
      if (!run) return;
      await this.carryOut(run);
      this.changes.tell(EVERYONE, api.paymentReconciliations.list);
    }
  }

  /** A run that is cut off keeps its lease until that lapses, and then starts over. */
  private async carryOut(run: Run): Promise<void> {
    const report: Report = { checked: 0, mended: 0, failed: 0, findings: [] };
    let error: string | undefined;
    try {
      const known = { since: run.since, subscriptionRefs: await this.sales.subscriptionRefs(run.provider) };
      for await (const record of providerNamed(this.providers, run.provider).history?.(known) ?? []) {
        const finding = await this.check(run.provider, record);
        report.checked++;
        if (finding) report[finding.error ? 'failed' : 'mended']++;
        if (finding && report.findings.length < MAX_FINDINGS) report.findings.push(finding);
        if (!(await this.save(run, report)) || this.background.signal.aborted) return;
      }
    } catch (cause) {
      error = reasonOf(cause);
    }
    await this.save(run, report, { error });
    const { mended, failed } = report;
    if (error || mended || failed)
      log.warn({ id: run.id, mended, failed, error }, 'A payment reconciliation has findings');
  }

  private async check(provider: string, record: Fact | Unreadable): Promise<PaymentFinding | undefined> {
    const named = { kind: record.kind, ref: record.kind === 'payment' ? record.refs[0] : record.ref };
    if (record.kind === 'unreadable') return { ...named, error: record.reason };
    try {
      return (await this.takings.apply(provider, [record])).changed ? { ...named, error: null } : undefined;
    } catch (error) {
      return { ...named, error: reasonOf(error) };
    }
  }

  /** Resolves to 0 if another replica has taken the run over. */
  private save({ id, lease }: Run, report: Report, end?: { error?: string }): Promise<number> {
    return this.database.execute(sql`
      UPDATE payment_reconciliations SET checked = ${report.checked}, mended = ${report.mended}, failed = ${report.failed},
        findings = ${JSON.stringify(report.findings)}, leased_until = now() + interval '3 minutes', error = ${end?.error},
        finished_at = CASE WHEN ${end !== undefined} THEN now() END
      WHERE id = ${id} AND lease = ${lease}`);
  }
}
