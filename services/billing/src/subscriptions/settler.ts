import { api, notFound } from '#lib/contracts';
import { Database, sql } from '#lib/database';
import { Changes } from '#lib/service';
import { Injectable } from '@nestjs/common';
import { Accounts } from '../accounts/accounts.service.js';
import { Plans, type StoredPlan } from '../plans/plans.service.js';
import { Bookkeeper } from '../sales/bookkeeper.js';
import { FactStore } from '../sales/fact.store.js';
import { Allowances } from './allowances.js';
import { Clock } from './clock.js';
import { type Dossier, type State, stateOf } from './state.js';
import type { Choices } from './subscription.js';

interface AccountRow {
  plan: string;
  plan_revision: number;
  choices: Choices;
  announced: string;
  opened_at: Date;
  due_at: Date | null;
}

export interface Situation extends Dossier {
  row: AccountRow;
  now: number;
  state: State;
  planOf(slug: string): StoredPlan;
}

/** Brings an account's plan, role, credits and invoices in line with its facts, its choices and the time. */
@Injectable()
export class Settler {
  constructor(
    private readonly database: Database,
    private readonly accounts: Accounts,
    private readonly plans: Plans,
    private readonly facts: FactStore,
    private readonly bookkeeper: Bookkeeper,
    private readonly allowances: Allowances,
    private readonly clock: Clock,
    private readonly changes: Changes,
  ) {}

  /** Changes nothing. */
  async read(accountId: string): Promise<Situation> {
    const row = await this.database.row<AccountRow>(sql`
      SELECT plan, plan_revision, choices, announced, opened_at, due_at FROM accounts WHERE id = ${accountId}`);
    if (!row) throw notFound('account');
    const known = await this.facts.of(accountId);
    const plans = await this.plans.all();
    const planOf = (slug: string): StoredPlan => {
      const plan = plans.find((each) => each.slug === slug);
      if (!plan) throw notFound('plan');
      return plan;
    };
    const dossier = { known, choices: row.choices, opened_at: row.opened_at.getTime(), planOf };
    const now = await this.clock.now();
    return { ...dossier, row, now, state: stateOf(dossier, now) };
  }

  /** Until the transaction ends. It is taken before the account's balance and before an invoice's number. */
  async lock(accountId: string): Promise<void> {
    await this.database.execute(sql`SELECT FROM accounts WHERE id = ${accountId} FOR NO KEY UPDATE`);
  }

  /** `choose` gives the choices to change, or throws. Resolves to whether anything changed. */
  settle(accountId: string, choose?: (situation: Situation) => Choices): Promise<boolean> {
    return this.database.transaction(async () => {
      await this.lock(accountId);
      const situation = await this.read(accountId);
      if (!choose) return this.bringInLine(accountId, situation);
      const chosen = { ...situation, choices: { ...situation.choices, ...choose(situation) } };
      return this.bringInLine(accountId, { ...chosen, state: stateOf(chosen, chosen.now) });
    });
  }

  /** As `settle`, but what fell due while billing was down enters the history at the time when it was due. */
  catchUp(accountId: string): Promise<void> {
    return this.database.transaction(async () => {
      await this.lock(accountId);
      const situation = await this.read(accountId);
      for (let at = situation.row.due_at?.getTime(); at !== undefined && at <= situation.now;) {
        const state = stateOf(situation, at);
        await this.record(accountId, state, at);
        at = state.due_at;
      }
      await this.bringInLine(accountId, situation);
    });
  }

  private async bringInLine(accountId: string, situation: Situation): Promise<boolean> {
    const { row, choices, state, now } = situation;
    const plan = situation.planOf(state.effective.plan);
    const renewal = await this.allowances.grant(accountId, state, plan.name, now);
    const isBooked = await this.bookkeeper.book(accountId, state.sales, situation, now);

    const announced = signatureOf(state);
    const due = Math.min(state.due_at ?? Infinity, renewal);
    await this.database.execute(sql`
      UPDATE accounts SET plan = ${plan.slug}, plan_revision = ${plan.revision}, choices = ${choices},
        announced = ${announced}, due_at = ${Number.isFinite(due) ? new Date(due) : null}
      WHERE id = ${accountId}`);
    const isMoved = plan.slug !== row.plan || announced !== row.announced;
    if (isMoved) await this.record(accountId, state, now);
    if (isMoved || plan.revision !== row.plan_revision) await this.accounts.announceAnew(accountId);
    if (isMoved || isBooked) this.changes.tell(accountId, api.subscriptions.get);
    return isMoved || isBooked;
  }

  /** The price is that of what the account pays for, even while an operator's assignment gives it another plan. */
  private async record(accountId: string, { effective, bought }: State, at: number): Promise<void> {
    const { status, price, currency, interval } = bought[0] ?? effective;
    await this.database.execute(sql`
      INSERT INTO subscription_history (account_id, at, plan, status, price, currency, "interval")
      SELECT ${accountId}, ${new Date(at)}, ${effective.plan}, ${status}, ${price}, ${currency}, ${interval}
      WHERE NOT EXISTS (
        SELECT FROM (SELECT * FROM subscription_history WHERE account_id = ${accountId} ORDER BY seq DESC LIMIT 1) last
        WHERE (plan, status, price, currency) = (${effective.plan}, ${status}, ${price}, ${currency}))`);
  }
}

/** Empty for an account that has simply a plan that nobody pays for. */
function signatureOf({ bought, standing }: State): string {
  const parts = bought.map(({ ref, plan, status, price, currency, period, paid_until, ends_at, next_plan }) =>
    [ref, plan, status, price, currency, period.end, paid_until, ends_at, next_plan].join(),
  );
  return [...parts, ...Object.values(standing.next ?? {}).sort()].join(' ');
}
