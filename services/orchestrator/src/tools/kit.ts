import type { Principal } from '#lib/authz';
import { type Matrix, mayReach, MCP_GROUP, rulingOn, rulingOnCall, USE_TOOL } from '#lib/contracts';
import type { Effect } from '#lib/toolkit';
import { effectsOf, permits } from './permission.js';
import type { ServerTools, ToolsWanted } from './server-tools.js';
import type { Entry, Toolbox } from './toolbox.js';

export type Judgement = 'allow' | 'ask' | { denial: string };

export async function whyOff({ tool }: Entry, principal: Principal, executionId?: string): Promise<string | undefined> {
  return tool.unavailable?.() ?? (await tool.offFor?.(principal, executionId));
}

/** One agent's tools for one step, under its matrix and its starter's authority as they are now. */
export class Kit {
  private constructor(
    private readonly entries: Entry[],
    private readonly servers: ServerTools[],
    private readonly matrix: Matrix,
    private readonly principal: Principal,
    private readonly executionId: string,
  ) {}

  static async of(toolbox: Toolbox, matrix: Matrix, wanted: Omit<ToolsWanted, 'wants'>): Promise<Kit> {
    const wants = (server: string): boolean => mayReach(matrix, server);
    const servers = mayReach(matrix) ? await toolbox.servers({ ...wanted, wants }) : [];
    const theirs = servers.flatMap(({ server, tools }) =>
      tools.map((each) => ({ ...each, name: each.tool.spec.name, group: MCP_GROUP, server })),
    );
    // An extension arrives unasked, so in a small context it must not push out the servers that a workforce was given.
    const entries = [...toolbox.builtIn(), ...theirs, ...(await toolbox.ofExtensions())];
    return new Kit(entries, servers, matrix, wanted.principal, wanted.executionId);
  }

  /** These groups' tools are then not there at all. */
  without(groups: string[]): Kit {
    const entries = this.entries.filter(({ group }) => !groups.includes(group));
    return new Kit(entries, this.servers, this.matrix, this.principal, this.executionId);
  }

  named(name: string): Entry | undefined {
    return this.entries.find((entry) => entry.name === name);
  }

  judge(entry: Entry, effect: Effect): Judgement {
    const ruling = rulingOnCall(this.matrix, entry, effect);
    const calls = entry.tool.hasLesserCalls ? `${effect} calls of ${entry.name}` : entry.name;
    if (ruling === 'deny') return { denial: `this agent is not granted ${calls}.` };
    if (permits(this.principal, entry, effect)) return ruling;
    return { denial: `whoever started this does not have the permission ${USE_TOOL} for ${calls}.` };
  }

  /** Why no call of it could run, whatever the arguments. */
  denialOf(entry: Entry, agent: string): string | undefined {
    if (rulingOn(this.matrix, entry) === 'deny') return `${agent} is not granted ${entry.name}.`;
    const denials = effectsOf(entry)
      .map((effect) => this.judge(entry, effect))
      .map((each) => (typeof each === 'string' ? undefined : each.denial));
    return denials.includes(undefined) ? undefined : denials.at(-1);
  }

  /** What a model is told of. Those that the matrix names come first, since a small context has no room for the last. */
  async offered(): Promise<Entry[]> {
    const { tools, ask_tools } = this.matrix;
    const named: Entry[] = [];
    const others: Entry[] = [];
    for (const entry of this.entries) {
      if (this.denialOf(entry, '') || (await whyOff(entry, this.principal, this.executionId))) continue;
      const names = entry.server ? [entry.name, `mcp:${entry.server}/${entry.ownName}`] : [entry.name];
      if (names.some((name) => tools.includes(name) || ask_tools.includes(name))) named.push(entry);
      // An agent's instructions count on a tool that is named, so it is told why not, and the receipt shows that.
      else if (!entry.tool.lackedBy?.(this.principal)) others.push(entry);
    }
    return [...named, ...others];
  }

  /** A sentence for each server that has no tools now. */
  outages(): string[] {
    return this.servers.flatMap(({ server, off }) => (off ? `The MCP server ${server} is off. ${off}` : []));
  }
}
