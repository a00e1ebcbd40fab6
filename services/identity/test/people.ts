import { wholeAccount } from '#lib/authz';
import { auth, roles, tokens, users } from '#lib/contracts';
import { Database, newId, sql } from '#lib/database';
import { Principals, Rpc } from '#lib/messaging';
import { IdentityService, principalOf } from '#lib/protocol';
import { TestServices } from '#lib/testing';
import { PlanLimits } from '../src/limits/plan-limits.service.js';
import { SignIns } from '../src/sign-ins/sign-ins.service.js';
import { User } from '../src/users/user.entity.js';

export const PASSWORD = 'a long passphrase';
export const someEmail = () => `${newId()}@example.com`;

/** `403 The sentence`, or `accepted`. */
export const outcome = (promise) =>
  promise.then(
    () => 'accepted',
    ({ status, code, message }) => `${status ?? code} ${message}`,
  );

/** People who use identity as they would through the gateway, whose cache of principals is in the way too. */
export class People {
  constructor(readonly services) {}

  static async start(environment = {}, names = ['secrets', 'identity'], extensions = []) {
    const people = new People(await TestServices.start(names, environment, extensions));
    const gateway = await people.services.connectAs('gateway');
    people.cache = new Principals(new Rpc(gateway), gateway);
    await gateway.flush();
    return people;
  }

  get database() {
    return this.services.get('identity', Database);
  }

  anonymously(operation, input) {
    return this.services.call(undefined, operation, input);
  }

  verify(token) {
    return this.services.rpcAs('verifier').call(IdentityService.method.verifyToken, { token });
  }

  /** The refusal's code, or `valid`. */
  async standing(token) {
    const { valid, outcome } = await this.verify(token);
    return valid ? 'valid' : outcome.value.code;
  }

  bearing(token, known = {}) {
    const principal = async () => {
      const { valid, outcome } = await this.verify(token);
      if (!valid) throw new Error(outcome.value.reason);
      return principalOf(outcome.value);
    };
    const call = async (operation, input) => this.services.call(await principal(), operation, input);
    const mint = async (scopes, more) => {
      const made = await call(tokens.create, { name: 'a token', scopes, ...more });
      return this.bearing(made.token, made);
    };
    const roleNamed = async (name) => (await call(roles.list)).items.find((role) => role.name === name);
    /** Calls with the principal as it is now, as a request does that is already past the gateway. */
    const asOfNow = async () => {
      const fixed = await principal();
      return { call: (operation, input) => this.services.call(fixed, operation, input) };
    };
    return { ...known, token, principal, call, asOfNow, mint, roleNamed, me: () => call(auth.me) };
  }

  signedIn(signIn) {
    return this.bearing(signIn.access_token, { ...signIn, ...signIn.user });
  }

  /** The account has no limits, as on the self-hosted plan, unless a test gives it some. */
  async register(fields = {}) {
    const input = { email: someEmail(), password: PASSWORD, name: 'Owner', ...fields };
    const owner = this.signedIn(await this.anonymously(auth.register, input));
    await this.limit(owner, {});
    return owner;
  }

  limit({ account_id }, limits) {
    return this.services.get('identity', PlanLimits).store(account_id, limits);
  }

  async login(email, password = PASSWORD) {
    return this.signedIn(await this.anonymously(auth.login, { email, password }));
  }

  /** Another user of the owner's account, with a custom role of these permissions if any are given. */
  async colleagueOf(owner, permissions) {
    const fields = { email: someEmail(), name: 'Colleague', password_hash: null, status: 'active' };
    const { id } = await this.database.scoped(User, wholeAccount(owner.account_id)).insert(fields);
    const role = permissions && (await owner.call(roles.create, { name: newId(), permissions }));
    if (role) await owner.call(users.assignRole, { id, role_id: role.id });
    return { ...this.signedIn(await this.services.get('identity', SignIns).begin(id)), role };
  }

  expire({ id }, ago) {
    return this.database.execute(
      sql`UPDATE personal_access_tokens SET expires_at = now() - ${ago}::interval WHERE id = ${id}`,
    );
  }

  suspend({ id, account_id }) {
    return this.database.scoped(User, wholeAccount(account_id)).update(id, { status: 'suspended' });
  }
}
