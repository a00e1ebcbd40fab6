import { allows, type Principal } from '#lib/authz';
import { type HaltCause, hasCode, type Matrix, type Model } from '#lib/contracts';
import { Database, sql } from '#lib/database';
import { Principals } from '#lib/messaging';
import { batched } from '#lib/runtime';
import { Injectable } from '@nestjs/common';
import { NOT_ASSIGNED, NOT_ASSIGNED_TO_AGENT } from '../agents/restriction.js';
import { giveUp } from '../engine/replies.js';
import { type Brief, memberNamed, type State, type Thread } from '../engine/state.js';
import { type NewStep, step } from '../engine/step.js';
import { causeOf, type KillSwitch, noticeOf, SYSTEM } from '../kill-switches/kill-switch.js';
import type { Provider } from '../providers/provider.entity.js';
import { Kit } from '../tools/kit.js';
import { Toolbox } from '../tools/toolbox.js';

export const RUN_PERMISSION = 'workforce:execute';

/** The groups of tools that work on what only a workforce has. */
const OF_A_WORKFORCE = ['board', 'knowledge'];

const NO_TOOLS: Matrix = { tools: [], ask_tools: [], deny_tools: [] };

export interface Target {
  provider: Pick<Provider, 'id' | 'account_id' | 'name' | 'type' | 'base_url' | 'key_version' | 'preset' | 'shared'>;
  model: Model;
}

/** What an agent may use for its next step. */
export interface Cleared {
  agentId: string;
  principal: Principal;
  /** Its own tools, which only a subtask may use. */
  kit: Kit;
  /** Its own model, or its fallback if the thread has moved to that. */
  target: Target;
  hasFallback: boolean;
  /** If the workforce has never used a secret: when that was read, by `performance.now()`. */
  unusedAt?: number;
}

interface Question {
  brief: Brief;
  agentId: string;
}

interface Row extends Matrix {
  /** The attributes that a policy can read, of the workforce or of the agent that works alone. */
  attributes: object | null;
  /** Null for an agent that is open to the account. */
  assigned: string[] | null;
  kill_switch: KillSwitch | null;
  has_used_secrets: boolean;
  provider: Target['provider'];
  model: Model | null;
}

/** Judges, before each model call and each tool call, what the starter and the agent may do now. */
@Injectable()
export class Clearance {
  /** Never cached. Threads of one agent that ask together share a query that begins after they asked. */
  private readonly standing = batched(
    ({ brief, agentId }: Question) => `${brief.workforce_id} ${agentId}`,
    async (questions) => Array<Row[]>(questions.length).fill(await this.read(questions[0])),
  );

  constructor(
    private readonly database: Database,
    private readonly principals: Principals,
    private readonly toolbox: Toolbox,
  ) {}

  /** Either what the agent may use, or the steps that say why it must stop. */
  async of({ brief }: State, thread: Thread, action: string): Promise<Cleared | NewStep[]> {
    const halt = (reason: string, cause: HaltCause = 'authority'): NewStep[] => [
      step('denied', { action, reason }, thread),
      step('halted', { by: null, reason, cause }),
    ];
    const member = memberNamed(brief.team, thread.agent);
    const agentId = member?.id;

    let principal;
    try {
      principal = await this.principals.ofStarter(brief.starter);
    } catch (error) {
      if (!hasCode(error, 'UNAUTHENTICATED')) throw error;
      return halt(`Whoever started this can no longer act. ${error.message}`);
    }

    const askedAt = performance.now();
    const rows = agentId ? await this.standing({ brief, agentId }) : [];
    const [own] = rows;
    if (!own || !agentId) return [giveUp(thread, `The agent ${thread.agent} has been removed.`)];
    if (own.kill_switch) return halt(noticeOf(own.kill_switch), causeOf(own.kill_switch.account_id));
    const { solo } = brief.team;
    const permission = solo ? 'agent:execute' : RUN_PERMISSION;
    if (!allows(principal, permission, { ...own.attributes, id: brief.workforce_id }))
      return halt(`Whoever started this no longer has the permission ${permission}.`);
    if (own.assigned && !own.assigned.includes(principal.user_id))
      return halt(solo ? NOT_ASSIGNED_TO_AGENT : NOT_ASSIGNED);

    // The plan was made for what the agent could do then, so a model of the other sort is no use.
    const usable = rows.flatMap(({ provider, model }) =>
      model && (model.kind !== 'text') === member?.media ? [{ provider, model }] : [],
    );
    const target = usable.at(thread.onFallback ? -1 : 0);
    if (!target) return [giveUp(thread, `${thread.agent} no longer has a model that it can use for this.`)];

    const matrix =
      thread.kind === 'subtask' ? { ...own, tools: [...own.tools, ...(brief.team.errand?.tools ?? [])] } : NO_TOOLS;
    const kit = await Kit.of(this.toolbox, matrix, {
      principal,
      workforceId: brief.workforce_id,
      executionId: brief.id,
    });
    return {
      agentId,
      principal,
      kit: solo ? kit.without(OF_A_WORKFORCE) : kit,
      target,
      hasFallback: usable.length > 1,
      unusedAt: own.has_used_secrets ? undefined : askedAt,
    };
  }

  private read({ brief, agentId }: Question): Promise<Row[]> {
    return this.database.rows<Row>(sql`
      SELECT a.tools, a.ask_tools, a.deny_tools, CASE WHEN a.restricted THEN a.assigned_user_ids END AS assigned,
        CASE WHEN a.id = ${brief.workforce_id} THEN to_jsonb(a) - 'instructions'
          ELSE (SELECT to_jsonb(w) FROM (SELECT created_by, name, approval, leader_id, secrets FROM workforces
            WHERE id = ${brief.workforce_id}) w) END AS attributes,
        (SELECT to_json(k) FROM kill_switches k WHERE account_id IN (${brief.account_id}, ${SYSTEM})
          ORDER BY account_id LIMIT 1) AS kill_switch,
        EXISTS (SELECT FROM secret_uses WHERE workforce_id = ${brief.workforce_id}) AS has_used_secrets,
        json_build_object('id', p.id, 'account_id', p.account_id, 'name', p.name, 'type', p.type, 'base_url', p.base_url,
          'key_version', p.key_version, 'preset', p.preset, 'shared', p.shared) AS provider,
        (SELECT offered FROM jsonb_array_elements(p.models) AS offered
          WHERE offered->>'id' = choice.model_id AND (p.account_id = a.account_id OR p.shared)) AS model
      FROM agents a,
        LATERAL (VALUES (a.provider_id, a.model, false), (a.fallback_provider_id, a.fallback_model, true))
          AS choice (provider_id, model_id, is_fallback)
        JOIN providers p ON p.id = choice.provider_id
      WHERE a.id = ${agentId} ORDER BY choice.is_fallback`);
  }
}
