import { type Principal, reaches, reachFor, wholeAccount } from '#lib/authz';
import {
  conflict,
  type FileProblem,
  formatWorkforceFile,
  type Input,
  type ParsedWorkforceFile,
  invalidFile,
  parseWorkforceFile,
  type Result,
  RetinueError,
  type templates,
} from '#lib/contracts';
import { Database, sql } from '#lib/database';
import { scopeFor } from '#lib/service';
import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import { Provider } from '../providers/provider.entity.js';
import { ProviderDirectory } from '../providers/provider-directory.js';
import { faultsIn } from '../tools/selectors.js';
import { Toolbox } from '../tools/toolbox.js';
import { SecretGrants } from '../workforces/secret-grants.js';
import { Workforce } from '../workforces/workforce.entity.js';
import { type Blueprint, isSame, type ModelChoice, plainName } from './blueprint.js';
import { makingBy, Blueprints } from './blueprints.service.js';
import { offersOf, resolveModels } from './model-names.js';

type ImportOptions = Input<typeof templates.import>;
type Imported = Result<typeof templates.import>;

const MAX_WARNINGS = 50;
const MAX_PROVIDERS = 1000;
const WITHDRAWN = 'Its extension is off, or no longer has it.';

const filenameFor = (name: string): string =>
  `${(name.toLowerCase().match(/[\p{L}\p{M}\p{N}]+/gu) ?? ['workforce']).join('-')}.yaml`;

@Injectable()
export class WorkforceFiles {
  constructor(
    private readonly database: Database,
    private readonly blueprints: Blueprints,
    private readonly providers: ProviderDirectory,
    private readonly toolbox: Toolbox,
    private readonly grants: SecretGrants,
  ) {}

  async import(principal: Principal, file: Uint8Array, { if_exists, ...defaults }: ImportOptions): Promise<Imported> {
    scopeFor(principal, 'agent:create');
    const parsed = await parseWorkforceFile(file);
    await this.checkTools(parsed);
    const blueprint = resolveModels(parsed, await this.usableBy(principal), defaults);
    const warnings = await this.toolsOff(parsed);
    return { ...(await this.place(principal, blueprint, if_exists)), warnings };
  }

  async export(principal: Principal, id: string): Promise<Result<typeof templates.export>> {
    const { blueprint } = await this.blueprints.read(principal, id);
    const ids = blueprint.agents.flatMap(({ provider_id, fallback }) => [
      provider_id,
      fallback?.provider_id ?? provider_id,
    ]);
    const providers = await this.database.unscoped(Provider).findBy({ id: In(ids) });
    const named = ({ provider_id, model }: ModelChoice) => ({
      provider: providers.find((provider) => provider.id === provider_id)?.name,
      model,
    });
    const content = await formatWorkforceFile({
      ...blueprint,
      agents: blueprint.agents.map(({ fallback, ...agent }) => ({
        ...agent,
        ...named(agent),
        fallback: fallback ? named(fallback) : undefined,
      })),
    });
    // Someone who keeps the file as a backup must not learn only later that it is past a limit.
    await parseWorkforceFile(Buffer.from(content)).catch((error: unknown) => {
      throw error instanceof RetinueError ? conflict(`Its file could not be imported again. ${error.message}`) : error;
    });
    return { filename: filenameFor(blueprint.name), content };
  }

  private async place(
    principal: Principal,
    blueprint: Blueprint,
    ifExists: ImportOptions['if_exists'],
  ): Promise<Omit<Imported, 'warnings'>> {
    const ungrantable = await this.grants.ungrantable(principal, blueprint.secrets);
    return this.database.transaction(async () => {
      const namesakes = ifExists === 'copy' ? [] : await this.namesakes(principal, plainName(blueprint.name));
      const equal = namesakes.find((each) => isSame(each.blueprint, blueprint));
      if (equal) return { ...equal.workforce, outcome: 'unchanged' };
      const [only, ...others] = namesakes;
      if (!only)
        return {
          ...(await this.blueprints.create(makingBy(principal, ungrantable), blueprint)),
          outcome: 'created',
        };
      if (others.length > 0)
        throw conflict(
          `${namesakes.length} workforces are named "${blueprint.name}", and none equals the file. Give it another name.`,
        );
      if (ifExists === 'reuse')
        throw conflict(
          `The workforce "${blueprint.name}" exists, and differs from the file. Update it, or give the file another name.`,
        );
      return { ...(await this.blueprints.update(principal, only, blueprint, ungrantable)), outcome: 'updated' };
    });
  }

  private async namesakes(principal: Principal, name: string) {
    const scope = scopeFor(principal, 'workforce:read');
    scopeFor(principal, 'agent:read');
    // Of imports that come together, one makes the workforce and the others find it.
    await this.database.lock(`import ${principal.account_id} ${name}`);
    const all = await this.database.rows<Pick<Workforce, 'id' | 'name'>>(
      sql`SELECT id, name FROM workforces WHERE account_id = ${principal.account_id}`,
    );
    const ids = all.filter((each) => plainName(each.name) === name).map(({ id }) => id);
    const found = [];
    for (const { id } of await this.database.scoped(Workforce, scope).find({ id: In(ids) }))
      found.push(await this.blueprints.read(principal, id));
    return found;
  }

  private async usableBy(principal: Principal) {
    const { account_id, user_id } = principal;
    const { items } = await this.providers.list(wholeAccount(account_id), { page: 1, per_page: MAX_PROVIDERS });
    const providers = items.toReversed();
    const reach = reachFor(principal, 'provider:read');
    return {
      providerIds: providers.map(({ id }) => id),
      offers: providers.flatMap((provider) => offersOf(provider, reaches(reach, user_id, provider))),
    };
  }

  private async checkTools({ workforce, problemAt }: ParsedWorkforceFile): Promise<void> {
    const problems: FileProblem[] = [];
    for (const [at, agent] of workforce.agents.entries())
      for (const { path, message } of await this.toolbox.faultsIn(agent))
        problems.push(problemAt(['agents', at, ...path], message));
    if (problems.length > 0) throw invalidFile(problems);
  }

  /** The operator may yet switch a tool on, so this is no error. */
  private async toolsOff({ workforce, problemAt }: ParsedWorkforceFile): Promise<FileProblem[]> {
    const on = await this.toolbox.all();
    const warnings = workforce.agents.flatMap((agent, at) =>
      (['tools', 'ask_tools'] as const).flatMap((list) =>
        agent[list].flatMap((name, index) => {
          const why =
            faultsIn({ [list]: [name] }, on).length > 0 ? WITHDRAWN : this.toolbox.named(name)?.unavailable?.();
          return why ? problemAt(['agents', at, list, index], `"${name}" is off. ${why}`) : [];
        }),
      ),
    );
    return warnings.slice(0, MAX_WARNINGS);
  }
}
