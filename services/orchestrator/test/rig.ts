import { wholeAccount } from '#lib/authz';
import { api } from '#lib/contracts';
import { Database, newId } from '#lib/database';
import { Principals, watchResource } from '#lib/messaging';
import { IdentityService, principalOf } from '#lib/protocol';
import { Gate, ScriptedModel, TEST_ADMIN, TestServices } from '#lib/testing';
import { SignIns } from '../../identity/src/sign-ins/sign-ins.service.js';
import { User } from '../../identity/src/users/user.entity.js';
import { Tenant } from './tenant.js';

/** The orchestrator with the real identity, billing and secrets, in the test's process, and a scripted model. */
export class Rig {
  services;
  model;
  admin;

  /** Starts it for a whole spec file, and fails any test in which the model was sent an invalid request. */
  static forFile(environment = {}, extensions = []) {
    const rig = new Rig();
    beforeAll(async () => rig.start(typeof environment === 'function' ? await environment() : environment, extensions));
    afterEach(() => expect(rig.model.faults.splice(0)).toEqual([]));
    afterAll(() => rig.stop());
    return rig;
  }

  async start(environment, extensions = []) {
    this.model = await ScriptedModel.start();
    const names = ['secrets', 'identity', 'billing', 'orchestrator'];
    this.services = await TestServices.start(names, { RETINUE_RETRY_DELAY: '20ms', ...environment }, extensions);
    this.admin = await this.signedIn(await this.services.call(undefined, api.auth.login, TEST_ADMIN));
  }

  /** The owner of a new account. */
  async tenant() {
    const input = { email: `${newId()}@example.com`, password: 'a long passphrase', name: 'Owner' };
    return this.signedIn(await this.services.call(undefined, api.auth.register, input));
  }

  /** A workforce in a new account, whose owner is `owner`. */
  async team(script = undefined, options = undefined) {
    const owner = await this.tenant();
    return { owner, ...(await owner.team(script, options)) };
  }

  /** The same, with an execution started as `run`. */
  async run(script = undefined, { launch = {}, ...options } = {}) {
    const team = await this.team(script, options);
    return { ...team, run: await team.start(launch) };
  }

  async setCredits(tenant, wanted) {
    const amount = wanted - (await tenant.balance()).available;
    await this.admin.call(api.billing.adjustCredits, { id: tenant.user.account_id, amount, reason: 'A test' });
  }

  /** Calls as on the self-hosted plan, with no wait for billing to give it. */
  async signedIn({ access_token: token, user }) {
    const { outcome } = await this.services.rpcAs('verifier').call(IdentityService.method.verifyToken, { token });
    const principal = { ...principalOf(outcome.value), limits: {} };
    const tenant = new Tenant(this.model, user, (...request) => this.services.call(principal, ...request));
    return Object.assign(tenant, { token });
  }

  /** Another user of the owner's account, who has only this role. */
  async colleagueOf(owner, role) {
    const fields = { email: `${newId()}@example.com`, name: 'Colleague', password_hash: null, status: 'active' };
    const users = this.services.get('identity', Database).scoped(User, wholeAccount(owner.user.account_id));
    const { id } = await users.insert(fields);
    await owner.call(api.users.assignRole, { id, role_id: role.id });
    return this.signedIn(await this.services.get('identity', SignIns).begin(id));
  }

  /** Makes a change in identity, and waits until the orchestrator has heard of it. */
  async changingAuthority(change) {
    const heard = new Gate();
    const stopWatching = this.services.get('orchestrator', Principals).onChange(heard.open);
    await change();
    await heard.opened;
    stopWatching();
  }

  /** Gathers the text that is streamed to whoever watches an execution. */
  async watch({ id }) {
    const watcher = { text: '' };
    const gateway = await this.services.connectAs('gateway');
    watchResource(gateway, 'orchestrator', id, ({ event }) => (watcher.text += event?.data.text ?? ''));
    await gateway.flush();
    return watcher;
  }

  async restart(name = 'orchestrator') {
    await this.services.stopService(name);
    await this.services.startService(name);
  }

  async stop() {
    await this.model?.stop();
    await this.services?.stop();
  }
}
