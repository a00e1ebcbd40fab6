import { wholeAccount } from '#lib/authz';
import { api } from '#lib/contracts';
import { Database, newId, sql } from '#lib/database';
import { eventSubject, Principals, publishEvent } from '#lib/messaging';
import { encode, ExecutionChangedSchema, IdentityService, ownerOf, principalOf } from '#lib/protocol';
import { partsOf } from '#lib/service';
import { eventually, Gate, LoopbackApi, TestServices } from '#lib/testing';
import { timestampNow } from '@bufbuild/protobuf/wkt';
import { Webhook } from 'standardwebhooks';
import { SignIns } from '../../identity/src/sign-ins/sign-ins.service.js';
import { User } from '../../identity/src/users/user.entity.js';
import { webhookDeliveries, webhookEndpoints } from '../src/api/webhooks.js';
import { definition } from '../src/definition.js';
import { webhooks } from '../src/webhooks/webhooks.feature.js';

const manifestOf = (name) => ({ name, description: 'Some.', folder: '/x', calls: [], consumes: [], hears: [] });
const LATER = ['tickets', 'rival'].map(manifestOf);

/** Without the chat and the pages, which have nothing to do here. */
export const channels = {
  ...definition,
  extension: { ...definition.extension, console: undefined },
  api: { webhookEndpoints, webhookDeliveries },
  ...partsOf([webhooks]),
};

/** Webhooks with the real identity and vault. Events are put on the real stream, as the user that sends each. */
export class WebhookRig {
  services;
  readonly receiver = new LoopbackApi();
  private readonly answers = new Map();

  async start(environment) {
    await this.receiver.start();
    this.receiver.answer = (request, response) =>
      (this.answers.get(request.url) ?? (() => response.end('ok')))(response, request);
    const settings = { RETINUE_BILLING: 'off', RETINUE_EGRESS_ALLOW: this.receiver.host, ...environment };
    this.services = await TestServices.start(['secrets', 'identity', channels], settings, LATER);
  }

  async stop() {
    await this.services?.stop();
    await this.receiver.stop();
  }

  get database() {
    return this.services.get('channels', Database);
  }

  async owner() {
    const input = { email: `${newId()}@example.com`, password: 'a long passphrase', name: 'Owner' };
    return this.holderOf((await this.services.call(undefined, api.auth.register, input)).access_token);
  }

  async holderOf(token) {
    const { outcome } = await this.services.rpcAs('verifier').call(IdentityService.method.verifyToken, { token });
    const principal = principalOf(outcome.value);
    return { ...principal, token, call: (...request) => this.services.call(principal, ...request) };
  }

  /** Another user of the account, with a role of their own that has just these permissions. */
  async colleague(owner, permissions) {
    const role = await eventually(() => owner.call(api.roles.create, { name: newId(), permissions }));
    const fields = { email: `${newId()}@example.com`, name: 'Colleague', password_hash: null, status: 'active' };
    const { id } = await this.services
      .get('identity', Database)
      .scoped(User, wholeAccount(owner.account_id))
      .insert(fields);
    await owner.call(api.users.assignRole, { id, role_id: role.id });
    return { ...(await this.holderOf((await this.services.get('identity', SignIns).begin(id)).access_token)), role };
  }

  async changingAuthority(change) {
    const heard = new Gate();
    const stopWatching = this.services.get('channels', Principals).onChange(heard.open);
    await change();
    await heard.opened;
    stopWatching();
  }

  /** An endpoint on a path of its own. `answer(response, request)` says what the receiver does there. */
  async endpoint(person, event_types = ['*'], answer = undefined) {
    const path = `/${newId()}`;
    const made = await person.call(webhookEndpoints.create, { url: this.receiver.url + path, event_types });
    const { id } = made;
    const requests = () => this.receiver.requests.filter(({ url }) => url === path);
    const deliveries = async (filters = {}) => (await person.call(webhookDeliveries.list, { id, ...filters })).items;
    this.answers.set(path, answer);
    return {
      ...made,
      requests,
      deliveries,
      answer: (next = undefined) => this.answers.set(path, next),
      /** What has arrived, as the library verifies it. */
      told: () => requests().map(({ body, headers }) => new Webhook(made.secret).verify(body, headers)),
      do: (name, input = {}) => person.call(webhookEndpoints[name] ?? webhookDeliveries[name], { id, ...input }),
      /** Waits until its deliveries, oldest first, have these statuses. */
      reaches: (...statuses) =>
        eventually(async () => {
          const items = (await deliveries()).reverse();
          expect(items.map(({ status }) => status)).toEqual(statuses);
          return items;
        }),
    };
  }

  /** Resolves once every delivery that it leads to has been made, or the event has been put off. */
  async emit(schema, message, { sender = ownerOf(schema), id = newId() } = {}) {
    const event = { id, subject: eventSubject(schema, sender), payload: encode(schema, message), request_id: null };
    await publishEvent(await this.services.connectAs(sender), event);
    const settled = sql`
      SELECT FROM handled_events WHERE id = ${id}
        AND NOT EXISTS (SELECT FROM webhook_events WHERE extension IS NULL OR due_at <= now())`;
    await eventually(async () => expect(await this.database.rows(settled)).toHaveLength(1));
  }

  /** An execution of this person's changes. Gives its id. */
  async execution({ account_id: accountId, user_id: userId }, change = 'completed', more = {}) {
    const ids = { accountId, userId, executionId: newId(), workforceId: newId() };
    await this.emit(ExecutionChangedSchema, { ...ids, change, seq: 7n, occurredAt: timestampNow(), ...more });
    return ids.executionId;
  }
}
