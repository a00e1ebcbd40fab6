import { billing, ledger } from '#lib/contracts';
import { BillingService } from '#lib/protocol';
import { Answers, type Call, Handles, Idempotency, type RpcCall, Signer } from '#lib/service';
import { Controller } from '@nestjs/common';
import { Accounts } from '../accounts/accounts.service.js';
import { BudgetGate } from '../budgets/budget.gate.js';
import { Alerts } from './alerts.service.js';
import { Balances } from './balances.service.js';
import { Entries } from './entries.service.js';
import { readBalanceQuery } from './hold.requests.js';
import { Verification } from './verification.service.js';

const { getBalance } = BillingService.method;

@Controller()
export class LedgerHandlers {
  constructor(
    private readonly accounts: Accounts,
    private readonly balances: Balances,
    private readonly entries: Entries,
    private readonly idempotency: Idempotency,
    private readonly gate: BudgetGate,
    private readonly alerts: Alerts,
    private readonly verification: Verification,
    private readonly signer: Signer,
  ) {}

  @Answers(getBalance)
  async getBalance({ request }: RpcCall<typeof getBalance>) {
    const { account_id, budget_ids } = readBalanceQuery(request);
    await this.accounts.ensureOpen(account_id);
    const { available, held, owed } = await this.balances.standing(account_id);
    const budgets = await this.gate.remainingOf(account_id, budget_ids);
    const budgetsRemaining = Object.fromEntries(budgets.map(({ id, remaining }) => [id, BigInt(remaining)]));
    return { available: BigInt(available), held: BigInt(held), owed: BigInt(owed), budgetsRemaining };
  }

  @Handles(billing.balance)
  async balance({ scope }: Call<typeof billing.balance>) {
    await this.accounts.ensureOpen(scope.account_id);
    return this.balances.of(scope.account_id);
  }

  @Handles(billing.ledger)
  async ledger({ scope, input }: Call<typeof billing.ledger>) {
    await this.accounts.ensureOpen(scope.account_id);
    return this.entries.page(scope.account_id, input);
  }

  @Handles(ledger.credits)
  async credits({ scope }: Call<typeof ledger.credits>) {
    await this.accounts.ensureOpen(scope.account_id);
    return this.balances.detail(scope.account_id);
  }

  @Handles(ledger.creditsOf)
  async creditsOf({ input }: Call<typeof ledger.creditsOf>) {
    await this.accounts.ensureOpen(input.id);
    return this.balances.detail(input.id);
  }

  @Handles(ledger.signedHead)
  async signedHead({ scope: { account_id } }: Call<typeof ledger.signedHead>) {
    await this.accounts.ensureOpen(account_id);
    return { jws: await this.signer.sign('retinue-ledger-head+jwt', account_id, await this.entries.head(account_id)) };
  }

  @Handles(ledger.setThreshold)
  async setThreshold({ scope, input }: Call<typeof ledger.setThreshold>) {
    await this.accounts.ensureOpen(scope.account_id);
    await this.alerts.setThreshold(scope.account_id, input.threshold);
    return this.balances.detail(scope.account_id);
  }

  @Handles(ledger.alerts)
  listAlerts({ scope, input }: Call<typeof ledger.alerts>) {
    return this.alerts.page(scope.account_id, input);
  }

  @Handles(ledger.verify)
  verify({ input }: Call<typeof ledger.verify>) {
    return this.verification.step(input.after);
  }

  @Handles(billing.adjustCredits)
  async adjustCredits(call: Call<typeof billing.adjustCredits>) {
    const { id, amount, reason } = call.input;
    const attribution = { user_id: call.principal.user_id };
    await this.accounts.ensureOpen(id);
    return this.idempotency.once(call, () => this.balances.adjust(id, { amount, reason, attribution }));
  }
}
