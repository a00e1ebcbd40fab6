import type { Principal } from '#lib/authz';
import { hasCode, RATE_SCOPES, type RateScope, type Route } from '#lib/contracts';
import { Broker, RATE_COUNTS, RATE_RETELL, type RateReport, Tallies, type Tally } from '#lib/messaging';
import { Background, Metrics, networkOf } from '#lib/runtime';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { randomUUID } from 'node:crypto';
import { type Allowance, type Headed, isUsedUp, refusalOf, tellAllowances } from './allowance.js';
import { KnownCredentials } from './known-credentials.js';
import { RateSettings } from './rate.settings.js';

const REPORT_MS = 200;
const MINUTE_MS = 60_000;
/** So that a program which uses up the rate does not keep people from finding what they must stop. */
const SPARE_CONSOLE_READS = 60;

interface Asker {
  /** Gets the headers. */
  reply?: Headed;
  isConsole?: boolean;
  ip?: string;
}

type Metering = Pick<Route, 'unmetered' | 'method'>;

/**
 * Holds accounts, principals and addresses to their requests in each minute of the clock. A request is judged from
 * memory, and the replicas tell each other their counts beside it. One that is refused does not count.
 */
@Injectable()
export class RequestRates implements OnModuleInit {
  private readonly replica = randomUUID();
  private readonly tallies = new Tallies();
  private readonly known = new KnownCredentials();
  private readonly refusals;

  constructor(
    private readonly broker: Broker,
    private readonly background: Background,
    private readonly settings: RateSettings,
    metrics: Metrics,
  ) {
    this.refusals = metrics.counter('retinue_rate_refusals_total', 'Requests that a rate limit refused.', ['scope']);
    for (const scope of RATE_SCOPES) this.refusals.inc({ scope }, 0);
  }

  onModuleInit(): void {
    this.broker.listen(RATE_COUNTS, (text) => this.hear(JSON.parse(text) as RateReport));
    this.broker.listen(RATE_RETELL, () => this.tallies.all().forEach((tally) => tally.retell()));
    // This replica hears it too, and so repeats what it could not send.
    const join = (): void => this.broker.notify(RATE_RETELL, '');
    this.broker.onConnectionChange(join);
    join();
    this.background.every('sharing request counts', REPORT_MS, () => Promise.resolve(this.share()));
  }

  /** Counts a request against every limit on it, or throws PAYMENT_REQUIRED for the plan's and RATE_LIMITED for another. */
  admit(route: Metering, principal: Principal | undefined, asker: Asker = {}): void {
    if (!principal) return this.admitAddress(asker);
    this.judge([this.ofAccount(route, principal, asker), this.ofPrincipal(route, principal, asker)], asker);
  }

  /** The plan's limit alone, for a call inside a request that `admitPrincipal` has counted. */
  admitAccount(route: Metering, principal: Principal): void {
    this.judge([this.ofAccount(route, principal, {})], {});
  }

  admitPrincipal(route: Pick<Route, 'unmetered'>, principal: Principal, asker: Asker = {}): void {
    this.judge([this.ofPrincipal(route, principal, asker)], asker);
  }

  admitAddress(asker: Asker): void {
    this.judge([this.ofAddress('address', asker)], asker);
  }

  /**
   * Runs `verify`, and counts a missing or wrong credential against the address. Once that has sent too many wrong ones,
   * identity is asked only about those that were good before.
   */
  async vet<Verified extends object | undefined>(
    credential: string | undefined,
    asker: Asker,
    verify: () => Verified | Promise<Verified>,
  ): Promise<Verified> {
    if (credential && this.tallyOf('wrong_credentials').counts.size > 0) {
      const wrong = this.ofAddress('wrong_credentials', asker);
      if (isUsedUp(wrong) && !this.known.has(credential)) this.judge([wrong], asker);
    }
    try {
      const verified = await verify();
      if (credential && verified) this.known.add(credential, verified);
      return verified;
    } catch (error) {
      if (!hasCode(error, 'UNAUTHENTICATED')) throw error;
      if (credential) this.known.delete(credential);
      this.judge([this.ofAddress(credential ? 'wrong_credentials' : 'address', asker)], asker);
      throw error;
    }
  }

  now(): number {
    return Date.now();
  }

  private ofAccount(
    { unmetered, method }: Metering,
    { account_id, limits }: Principal,
    { isConsole }: Asker,
  ): Allowance {
    return {
      tally: this.tallyOf('account'),
      key: account_id,
      limit: limits?.requests_per_minute ?? null,
      spare: isConsole && method === 'GET' ? SPARE_CONSOLE_READS : 0,
      counts: !unmetered,
      plan: limits?.plan,
    };
  }

  /** By whoever really acts, and not by credential, since anyone can make more tokens. */
  private ofPrincipal({ unmetered }: Pick<Route, 'unmetered'>, principal: Principal, { isConsole }: Asker): Allowance {
    return {
      tally: this.tallyOf(isConsole ? 'console' : unmetered ? 'reserve' : 'principal'),
      key: (principal.actor ?? principal).user_id,
      limit: this.settings.RETINUE_PRINCIPAL_RATE_LIMIT,
    };
  }

  private ofAddress(scope: RateScope, { ip }: Asker): Allowance {
    return { tally: this.tallyOf(scope), key: networkOf(ip), limit: this.settings.RETINUE_ADDRESS_RATE_LIMIT };
  }

  private judge(allowances: Allowance[], { reply }: Asker): void {
    const seconds = Math.ceil((MINUTE_MS - (this.now() % MINUTE_MS)) / 1000);
    const refusing = allowances.find(isUsedUp);
    for (const { tally, key, limit, counts = true } of allowances) if (counts) tally.add(key, limit, !refusing);
    if (reply) tellAllowances(reply, allowances, seconds, refusing);
    if (!refusing) return;
    this.refusals.inc({ scope: refusing.tally.scope });
    throw refusalOf(refusing, seconds);
  }

  private hear(report: RateReport): void {
    if (report.replica !== this.replica && this.isNear(report.minute))
      this.tallies.of(report.minute, report.scope).hear(report);
  }

  private share(): void {
    for (const tally of this.tallies.all())
      for (const report of tally.reports(this.replica)) this.broker.notify(RATE_COUNTS, JSON.stringify(report));
    this.tallies.keep((minute) => this.isNear(minute));
  }

  /** Another replica's clock may be a little ahead or behind. */
  private isNear(minute: number): boolean {
    return Math.abs(minute - Math.floor(this.now() / MINUTE_MS)) <= 1;
  }

  private tallyOf(scope: RateScope): Tally {
    return this.tallies.of(Math.floor(this.now() / MINUTE_MS), scope);
  }
}
