import { conflict, type EarlierTurn } from '#lib/contracts';
import type { Member, Team } from '../engine/state.js';
import { checkNamesDiffer } from '../workforces/members.js';
import type { Workforce } from '../workforces/workforce.entity.js';

const asMember = ({ id, name, instructions, media, tools, ask_tools, deny_tools, limits }: Member): Member => ({
  id,
  name,
  instructions,
  media,
  tools,
  ask_tools,
  deny_tools,
  limits,
});

/** The team that an execution starts with. If the leader's model cannot write, the first agent whose can leads. */
export function teamOf({ leader_id, approval }: Workforce, agents: Member[], errand: Team['errand']): Team {
  checkNamesDiffer(agents);
  const leader = agents.find(({ id }) => id === leader_id);
  const writer = leader?.media ? agents.find(({ media }) => !media) : leader;
  if (errand && !writer) throw conflict('This needs an agent with a text model, and the workforce has none.');
  return { leader: (writer ?? leader)?.name ?? '', members: agents.map(asMember), approval, errand };
}

/** One agent, whose work is an errand with no further tools. */
export function soloTeam(agents: Member[], history: EarlierTurn[]): Team {
  const leader = agents[0]?.name ?? '';
  return { leader, members: agents.map(asMember), approval: 'auto', errand: { tools: [] }, solo: { history } };
}

/** A rerun's steps name the earlier team, so it keeps those names, with the agents' instructions and limits of today. */
export function sameTeam(earlier: Team, { approval }: Pick<Team, 'approval'>, agents: Member[]): Team {
  const members = earlier.members.map(({ id, name }) => {
    const agent = agents.find((each) => each.id === id);
    if (!agent) throw conflict(`${name} has left the workforce since, so this cannot be run again from a step.`);
    return asMember({ ...agent, name });
  });
  return { ...earlier, members, approval };
}
