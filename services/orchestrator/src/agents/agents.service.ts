import type { Scope } from '#lib/authz';
import { type api, type Input, invalid, type Matrix, MEDIA_KINDS, type Page } from '#lib/contracts';
import { Database, type PageRequest } from '#lib/database';
import { Injectable } from '@nestjs/common';
import { namedLike } from '../named-like.js';
import { ProvidersService } from '../providers/providers.service.js';
import { Workspaces } from '../workspace/workspaces.js';
import { Toolbox } from '../tools/toolbox.js';
import { Agent } from './agent.entity.js';

interface ModelChoice {
  provider_id: string;
  model: string;
}

const fallbackColumns = (fallback: ModelChoice | null) => ({
  fallback_provider_id: fallback?.provider_id ?? null,
  fallback_model: fallback?.model ?? null,
});

export const fallbackOf = ({ fallback_provider_id: provider_id, fallback_model: model }: Agent): ModelChoice | null =>
  provider_id && model ? { provider_id, model } : null;

@Injectable()
export class AgentsService {
  constructor(
    private readonly database: Database,
    private readonly providers: ProvidersService,
    private readonly workspaces: Workspaces,
    private readonly toolbox: Toolbox,
  ) {}

  get(scope: Scope, id: string): Promise<Agent> {
    return this.database.scoped(Agent, scope).get(id);
  }

  list(scope: Scope, { q, ...page }: PageRequest & { q?: string }): Promise<Page<Agent>> {
    return this.database.scoped(Agent, scope).page(page, namedLike(q));
  }

  async create(scope: Scope, { fallback, ...fields }: Input<typeof api.agents.create>): Promise<Agent> {
    await this.checkTools(fields);
    await this.checkModels(scope, fields, fallback);
    return this.database
      .scoped(Agent, scope)
      .insert({ ...fields, ...fallbackColumns(fallback), restricted: false, assigned_user_ids: [] });
  }

  async update(scope: Scope, { id, fallback, ...changes }: Input<typeof api.agents.update>): Promise<Agent> {
    await this.checkTools(changes);
    return this.database.transaction(async () => {
      const agents = this.database.scoped(Agent, scope);
      const agent = await agents.get(id, { lock: true });
      const { provider_id = agent.provider_id, model = agent.model } = changes;
      // An agent whose provider was withdrawn can still be renamed, or lose its tools.
      if (provider_id !== agent.provider_id || model !== agent.model || fallback)
        await this.checkModels(scope, { provider_id, model }, fallback === undefined ? fallbackOf(agent) : fallback);
      return agents.update(id, { ...changes, ...(fallback !== undefined && fallbackColumns(fallback)) });
    });
  }

  setAccess(scope: Scope, { id, restricted, assigned_user_ids }: Input<typeof api.agents.setAccess>): Promise<Agent> {
    return this.database
      .scoped(Agent, scope)
      .update(id, { restricted, assigned_user_ids: [...new Set(assigned_user_ids)] });
  }

  async remove(scope: Scope, id: string): Promise<void> {
    await this.database.scoped(Agent, scope).remove(id);
    await this.database.afterCommit(() => this.workspaces.destroyOfAgent(id));
  }

  private async checkTools(matrix: Partial<Matrix>): Promise<void> {
    const [fault] = await this.toolbox.faultsIn(matrix);
    if (fault) throw invalid(fault.path.join('.'), fault.message);
  }

  /** A fallback stands in for the model, so it must do the same work. */
  private async checkModels({ account_id }: Scope, choice: ModelChoice, fallback: ModelChoice | null): Promise<void> {
    const { model } = await this.providers.usable(account_id, choice, ['text', ...MEDIA_KINDS], 'model');
    if (fallback) await this.providers.usable(account_id, fallback, [model.kind], 'fallback.model');
  }
}
