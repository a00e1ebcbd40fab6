import { invalid } from '#lib/contracts';
import { Database, sql } from '#lib/database';
import { Injectable } from '@nestjs/common';
import { type Member, nameKey } from '../engine/state.js';

export interface MemberRow extends Member {
  workforce_id: string;
  model: string;
  /** Its provider's. */
  label: string | null;
}

export const labelsOf = (members: MemberRow[]): string[] => [...new Set(members.flatMap(({ label }) => label ?? []))];

/** Plans name agents, so a team cannot have two of one name. */
export function checkNamesDiffer(members: Pick<Member, 'name'>[]): void {
  const keys = members.map(({ name }) => nameKey(name));
  const twin = members.find((_, index) => keys.indexOf(keys[index] ?? '') < index);
  if (twin) throw invalid('agent_ids', `has two agents named "${twin.name}", and a plan could not tell them apart`);
}

/** Which agents are in which workforce. Callers have already scoped the workforce. */
@Injectable()
export class Members {
  constructor(private readonly database: Database) {}

  /** An agent's id stands for the team of that agent alone. */
  of(workforceIds: string[]): Promise<MemberRow[]> {
    return this.database.rows(sql`
      SELECT m.workforce_id, a.id, a.name, a.instructions, a.tools, a.ask_tools, a.deny_tools, a.limits, a.model, p.label,
             NOT p.models @> jsonb_build_array(jsonb_build_object('id', a.model, 'kind', 'text')) AS media
      FROM (SELECT workforce_id, agent_id, position FROM workforce_members
            UNION ALL SELECT id, id, 1 FROM agents) m
        JOIN agents a ON a.id = m.agent_id JOIN providers p ON p.id = a.provider_id
      WHERE m.workforce_id = ANY (${workforceIds}) ORDER BY m.position`);
  }

  async replace(workforceId: string, agentIds: string[]): Promise<void> {
    await this.database.execute(sql`DELETE FROM workforce_members WHERE workforce_id = ${workforceId}`);
    await this.database.execute(sql`
      INSERT INTO workforce_members (workforce_id, agent_id, position)
      SELECT ${workforceId}, agent_id, position FROM unnest(${agentIds}::uuid[]) WITH ORDINALITY AS given (agent_id, position)`);
  }
}
