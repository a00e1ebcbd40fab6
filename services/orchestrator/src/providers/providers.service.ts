import { allows, type Principal, type Scope, wholeAccount } from '#lib/authz';
import {
  type api,
  conflict,
  forbidden,
  type Input,
  invalid,
  type Model,
  type Result,
  SHARE_PERMISSION,
  type SyncReport,
} from '#lib/contracts';
import { Database, newId } from '#lib/database';
import { EgressRefused } from '#lib/egress';
import { Injectable } from '@nestjs/common';
import { NIL } from 'uuid';
import type { Offer } from '../models/dialects/dialect.js';
import { HealthLog } from '../models/health-log.js';
import { ModelError } from '../models/model-error.js';
import { Models } from '../models/models.service.js';
import { addressOf } from './address.js';
import { checkKinds, isPriced, modelOf, synced } from './catalogue.js';
import { Provider } from './provider.entity.js';
import { ProviderDirectory } from './provider-directory.js';
import { ProviderKeys } from './provider-keys.js';
import { ProviderUses } from './provider-uses.js';

interface Editor {
  principal: Principal;
  scope: Scope;
}

@Injectable()
export class ProvidersService {
  constructor(
    private readonly database: Database,
    private readonly directory: ProviderDirectory,
    private readonly keys: ProviderKeys,
    private readonly uses: ProviderUses,
    private readonly models: Models,
    private readonly health: HealthLog,
  ) {}

  /** A model of one of these kinds, from the account's own provider or from one that the operator shares. */
  async usable(
    accountId: string,
    choice: { provider_id: string; model: string },
    kinds: Model['kind'][],
    field: string,
  ): Promise<{ provider: Provider; model: Model }> {
    const provider = await this.directory.get(wholeAccount(accountId), choice.provider_id);
    const model = provider.models.find(({ id }) => id === choice.model);
    if (!model) throw invalid(field, `is not among the models of "${provider.name}"`);
    if (!kinds.includes(model.kind)) throw invalid(field, `is of the kind ${model.kind}, not ${kinds.join(' or ')}`);
    return { provider, model };
  }

  async create(scope: Scope, { api_key, ...fields }: Input<typeof api.providers.create>): Promise<Provider> {
    const base_url = this.checkedAddress(fields.type, fields.base_url);
    checkKinds(fields.type, fields.models);
    const owner = { id: newId(), account_id: scope.account_id };
    const key_version = await this.keys.store(owner, api_key);
    try {
      return await this.database
        .scoped(Provider, scope)
        .insert({ ...fields, base_url, key_version, preset: false, shared: false, label: null }, owner.id);
    } catch (error) {
      await this.keys.discard(owner);
      throw error;
    }
  }

  async update(editor: Editor, { id, api_key, ...changes }: Input<typeof api.providers.update>): Promise<Provider> {
    const provider = await this.editable(editor, id);
    const base_url = changes.base_url && this.checkedAddress(provider.type, changes.base_url);
    if (changes.models) checkKinds(provider.type, changes.models);
    const key_version = api_key === undefined ? undefined : await this.keys.store(provider, api_key);

    return this.database.transaction(async () => {
      const current = await this.locked(editor, id);
      const moves = base_url !== undefined && new URL(base_url).origin !== new URL(current.base_url).origin;
      // Otherwise whoever may edit a provider could have its key sent to a server of their own.
      if (moves && current.key_version !== null && api_key === undefined)
        throw invalid('api_key', 'must be given again when the host changes');
      if (changes.models) await this.checkStillOffered(current, changes.models);
      if (base_url !== undefined && base_url !== current.base_url) await this.health.forget(id);
      return this.database.scoped(Provider, editor.scope).update(id, { ...changes, base_url, key_version });
    });
  }

  async remove(editor: Editor, id: string): Promise<void> {
    await this.editable(editor, id);
    await this.database.transaction(async () => {
      const provider = await this.locked(editor, id);
      if (provider.shared) throw conflict('Every account may be using this provider. Stop sharing it first.');
      const uses = await this.uses.of(provider);
      const own = uses.find(({ is_own }) => is_own);
      if (own) throw conflict(`${own.user} uses this provider. Give it another first.`);

      // Other accounts can neither keep it alive nor lose their agents: those go on naming a row that is nobody's.
      const husk = { account_id: NIL, created_by: null, base_url: '', key_version: null };
      if (uses.length > 0) await this.database.unscoped(Provider).update({ id }, husk);
      else await this.database.scoped(Provider, editor.scope).remove(id);
      await this.health.forget(id);
      await this.keys.discard(provider);
    });
  }

  async test(scope: Scope, id: string): Promise<Result<typeof api.providers.test>> {
    const offers = await this.offersOf(await this.own(scope, id));
    if (offers instanceof ModelError) return { ok: false, error: offers.message, models: [], offers: [] };
    return {
      ok: true,
      error: null,
      models: offers.map((offer) => offer.id),
      offers: offers.flatMap((offer) => modelOf(offer) ?? []),
    };
  }

  async sync(editor: Editor, id: string): Promise<{ provider: Provider } & SyncReport> {
    const asked = await this.editable(editor, id);
    const offers = await this.offersOf(asked);
    if (offers instanceof ModelError) throw conflict(`Nothing was changed. ${offers.message}`);

    return this.database.transaction(async () => {
      const current = await this.locked(editor, id);
      if (current.base_url !== asked.base_url) throw conflict('The address was changed meanwhile. Sync again.');
      const inUse = (await this.uses.of(current)).map(({ model }) => model);
      const { models, ...report } = synced(current.models, offers, { inUse, mayAdd: !current.shared });
      return { provider: await this.database.scoped(Provider, editor.scope).update(id, { models }), ...report };
    });
  }

  /** Only a provider of the administrator's own account, since it is that account's key that pays. */
  share(scope: Scope, { id, shared, allow_free }: Input<typeof api.providers.share>) {
    return this.database.transaction(async () => {
      const providers = this.database.scoped(Provider, scope);
      const provider = await providers.get(id, { lock: true });
      if (provider.shared === shared) return { provider, changed: false };
      const free = provider.models.find((model) => !isPriced(model));
      if (shared && free && !allow_free)
        throw conflict(
          `"${free.id}" has no price, so every account could use it for nothing. Price it, or set allow_free.`,
        );
      return { provider: await providers.update(id, { shared }), changed: true };
    });
  }

  private async offersOf(provider: Provider): Promise<Offer[] | ModelError> {
    const apiKey = await this.keys.read(provider);
    return this.models.list({ provider, apiKey }).catch((error: unknown) => {
      if (error instanceof ModelError) return error;
      throw error;
    });
  }

  private async own(scope: Scope, id: string): Promise<Provider> {
    const provider = await this.directory.get(scope, id);
    if (provider.account_id !== scope.account_id)
      throw conflict('This provider is shared by the operator, who alone can check or change it.');
    return provider;
  }

  private async editable({ principal, scope }: Editor, id: string): Promise<Provider> {
    const provider = await this.own(scope, id);
    if (provider.preset)
      throw conflict("This provider comes from the orchestrator's LLM_ settings, and is changed there.");
    return checkedEditor(principal, provider);
  }

  private async locked({ principal, scope }: Editor, id: string): Promise<Provider> {
    return checkedEditor(principal, await this.database.scoped(Provider, scope).get(id, { lock: true }));
  }

  private checkedAddress(type: Provider['type'], given: string | undefined): string {
    const address = addressOf(type, given);
    try {
      this.models.egress.check(new URL(address));
    } catch (error) {
      throw error instanceof EgressRefused ? invalid('base_url', error.message) : error;
    }
    return address;
  }

  /** Other accounts' uses do not count, or any of them could pin the operator to a model. */
  private async checkStillOffered(provider: Provider, models: Model[]): Promise<void> {
    const kindIn = (all: Model[], id: string) => all.find((model) => model.id === id)?.kind;
    const orphan = (await this.uses.of(provider)).find(
      ({ model, is_own }) => is_own && kindIn(models, model) !== kindIn(provider.models, model),
    );
    if (orphan)
      throw conflict(
        `${orphan.user} uses the model "${orphan.model}". Give it another before you remove that one or change its kind.`,
      );
  }
}

/** Whoever changes a shared provider sets every account's prices, and chooses where their prompts go. */
function checkedEditor(principal: Principal, provider: Provider): Provider {
  if (provider.shared && !allows(principal, SHARE_PERMISSION, provider)) throw forbidden(`${SHARE_PERMISSION}:*`);
  return provider;
}
