import { conflict, type Input, notFound, type Page, type Result, type secrets } from '#lib/contracts';
import { Database, given, logPageOf, pageOf, sql } from '#lib/database';
import { Audit } from '#lib/service';
import { Injectable } from '@nestjs/common';
import { IsNull, LessThanOrEqual, Not } from 'typeorm';
import { accountSecret } from './address.js';
import { type Addition, Editor, type Settings } from './editor.js';
import { normalized } from './format.js';
import { inFoldersOf, nameFilter } from './name-filters.js';
import { type Named, SecretAccess } from './secret-access.service.js';
import { Secret } from './secret.entity.js';
import { readsLock, type Revealed, Vault } from './vault.service.js';
import {
  type Actor,
  requireDeleteToKeepFewer,
  requireExpectedVersion,
  requireRevealToWiden,
  requireWithinReach,
} from './write-rules.js';

type Operations = typeof secrets;
type Reads = Result<Operations['reads']>;
type Deleted = Input<Operations['undelete']>;

export type Write = Omit<Input<Operations['put']>, 'workforce_id'>;

const DAY_MS = 86_400_000;

/** Throws if the actor may not make the write. */
function admitted(actor: Actor, editor: Editor, { name, value, format, cas, ...settings }: Write): Addition {
  const userId = actor.principal.user_id;
  const changes = given(settings);
  const before = editor.current ?? { ...editor.orNew(userId), ...changes };
  requireWithinReach(actor, before, { ...before, ...changes });
  requireDeleteToKeepFewer(actor, before, changes.max_versions);
  requireExpectedVersion(name, editor.current, cas);
  return { ...changes, ...normalized(value, format), editor, userId };
}

/** The secrets of an account and of its workforces. Call it outside any transaction. */
@Injectable()
export class AccountSecrets {
  constructor(
    private readonly database: Database,
    private readonly vault: Vault,
    private readonly access: SecretAccess,
    private readonly audit: Audit,
  ) {}

  async put(actor: Actor, { workforce_id, ...write }: Input<Operations['put']>): Promise<Secret> {
    const [secret] = await this.putMany(actor, [write], workforce_id);
    return secret as Secret;
  }

  /** All or none, of different names. An unchanged value gets a version too, or the answer would give it away. */
  async putMany(actor: Actor, writes: Write[], workforceId?: string): Promise<Secret[]> {
    await this.access.requireWorkforce(actor.principal, workforceId, 'update');
    const names = writes.map(({ name }) => name);
    const addresses = names.map((name) => accountSecret(actor.scope.account_id, name, workforceId));
    return this.vault.editMany(addresses, async (editors) => {
      const additions = writes.map((write, index) => admitted(actor, editors[index] as Editor, write));
      await Editor.addVersions(this.database, additions);
      const found = await this.access.findAll(actor.scope, names, workforceId);
      const written = names.flatMap((name) => found.get(name) ?? []);
      if (written.length < names.length) throw notFound('secret');
      await this.audit.confirm(written.length === 1 ? written[0] : undefined);
      return written;
    });
  }

  /** With `create`, a name that is free gets a secret at version 0, which has settings and no value. */
  async update(actor: Actor, input: Named & Partial<Settings>, { create = false } = {}): Promise<Secret> {
    const { name, workforce_id, ...changes } = input;
    const userId = actor.principal.user_id;
    const address = await this.access.addressOf(actor, { name, workforce_id }, 'update');
    return this.vault.edit(address, async (editor) => {
      if (!create) await this.access.live(actor.scope, address);
      const before = editor.current ?? { ...editor.orNew(userId), ...given(changes) };
      const after = { ...before, ...given(changes) };
      requireWithinReach(actor, before, after);
      requireRevealToWiden(actor, before, before, after);
      requireDeleteToKeepFewer(actor, before, changes.max_versions);
      await editor.configure(changes, userId);
      const secret = await this.access.live(actor.scope, address);
      await this.audit.confirm(secret);
      return secret;
    });
  }

  async get(actor: Actor, named: Named): Promise<Secret> {
    return this.access.live(actor.scope, await this.access.addressOf(actor, named, 'read'));
  }

  async list({ principal, scope }: Actor, input: Input<Operations['list']>): Promise<Page<Secret>> {
    const { workforce_id, state, expires_within_days: days } = input;
    await this.access.requireWorkforce(principal, workforce_id, 'read');
    const where = given({
      workforce_id: workforce_id ?? IsNull(),
      deleted_at: state === 'deleted' ? Not(IsNull()) : IsNull(),
      name: nameFilter(input),
      expires_at: days === undefined ? undefined : LessThanOrEqual(new Date(Date.now() + days * DAY_MS)),
    });
    const soonestFirst = days === undefined ? {} : { expires_at: 'ASC' as const };
    return this.database.scoped(Secret, scope).page(input, where, { ...soonestFirst, name: 'ASC', id: 'DESC' });
  }

  async folders({ principal, scope }: Actor, input: Input<Operations['folders']>) {
    const { workforce_id, prefix = '' } = input;
    await this.access.requireWorkforce(principal, workforce_id, 'read');
    const where = { workforce_id: workforce_id ?? IsNull(), deleted_at: IsNull(), name: inFoldersOf(prefix) };
    const segment = `split_part(substr(name, CAST(:start AS integer)), '/', 1)`;
    const found = await this.database.scoped(Secret, scope).tally(where, segment, { start: prefix.length + 1 });
    const folders = found.map(({ value, count }) => ({ prefix: `${prefix}${value}/`, secrets: count }));
    return pageOf(folders, input);
  }

  async reveal(actor: Actor & { ip?: string }, input: Input<Operations['reveal']>): Promise<Revealed> {
    const { user_id, credential_id } = actor.principal;
    const address = await this.access.addressOf(actor, input, 'read');
    const sealed = await this.vault.locked(address, async () => {
      await this.access.live(actor.scope, address);
      return this.vault.take(address, input.version, { user_id, credential_id, ip: actor.ip });
    });
    return this.vault.open(address, sealed);
  }

  /** Sets it aside whole, and frees its name. */
  async remove(actor: Actor, named: Named): Promise<void> {
    const address = await this.access.addressOf(actor, named, 'update');
    await this.vault.locked(address, async () => {
      const secret = await this.access.live(actor.scope, address);
      await this.database.execute(sql`UPDATE secrets SET deleted_at = clock_timestamp() WHERE id = ${secret.id}`);
      await this.audit.confirm(secret);
    });
  }

  async undelete(actor: Actor, input: Deleted): Promise<Secret> {
    const address = await this.access.addressOf(actor, input, 'update');
    return this.vault.edit(address, async ({ current }) => {
      const [secret] = await this.access.deleted(actor.scope, address, input.secret_id);
      if (!secret) throw notFound('deleted secret');
      if (current) throw conflict('Another secret has that name now. Delete it first.');
      await this.database.execute(sql`UPDATE secrets SET deleted_at = NULL WHERE id = ${secret.id}`);
      await this.audit.confirm(secret);
      return { ...secret, deleted_at: null };
    });
  }

  /** Destroys the deleted secrets of a name. With `live`, it destroys the one in use instead. */
  async destroy(actor: Actor, input: Deleted, { live = false } = {}): Promise<void> {
    const { scope } = actor;
    const address = await this.access.addressOf(actor, input, 'update');
    await this.vault.locked(address, async () => {
      const doomed = live
        ? [await this.access.live(scope, address)]
        : await this.access.deleted(scope, address, input.secret_id);
      if (doomed.length === 0) {
        const isInUse = !input.secret_id && (await this.access.find(scope, address));
        throw isInUse ? conflict('The secret is in use. Delete it first.') : notFound('deleted secret');
      }
      await this.database.execute(sql`DELETE FROM secrets WHERE id = ANY(${doomed.map(({ id }) => id)})`);
      await this.audit.confirm(doomed[0]);
    });
  }

  async reads(actor: Actor, { after, per_page, order, ...named }: Input<Operations['reads']>): Promise<Reads> {
    const { namespace, name, keyOwner } = await this.access.addressOf(actor, named, 'read');
    const known = await this.database.row(sql`
      SELECT FROM secrets WHERE namespace = ${namespace} AND name = ${name}
      UNION ALL SELECT FROM secret_reads WHERE namespace = ${namespace} AND name = ${name} LIMIT 1`);
    if (!known) throw notFound('secret');
    return this.database.transaction(async () => {
      await this.database.lock(readsLock(keyOwner));
      const [beyond, start] =
        order === 'newest' ? ['< $3 ORDER BY seq DESC', Number.MAX_SAFE_INTEGER] : ['> $3 ORDER BY seq', 0];
      const text = `
        SELECT seq, secret_id, version, user_id, credential_id, service, ip, request_id, workforce_id, execution_id,
          target, refusal, read_at
        FROM secret_reads WHERE namespace = $1 AND name = $2 AND seq ${beyond} LIMIT $4`;
      const values = [namespace, name, after ?? start, per_page + 1];
      return logPageOf(await this.database.rows<Reads['items'][number]>({ name: '', text, values }), per_page);
    });
  }
}
