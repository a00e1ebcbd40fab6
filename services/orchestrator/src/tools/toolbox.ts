import { type Matrix, MCP_GROUP, namesServerTool, type ToolFacts } from '#lib/contracts';
import { toolsAmong } from '#lib/messaging';
import { log } from '#lib/runtime';
import { BUILT_IN } from '#lib/toolkit';
import { Injectable } from '@nestjs/common';
import { CONTROL_NAMES } from '../engine/control-tools.js';
import { type Brought, Extensions } from '../extensions/extensions.js';
import { OperationCalls } from '../extensions/operation-calls.js';
import { operationTool } from '../extensions/operation-tool.js';
import type { AgentTool } from './agent-tool.js';
import { type Fault, faultsIn } from './selectors.js';
import type { ServerTools, ToolSource, ToolsWanted } from './server-tools.js';

export interface Entry extends ToolFacts {
  tool: AgentTool;
}

/** Every tool that an agent can be granted. A feature adds its own as it starts, and an extension as it announces. */
@Injectable()
export class Toolbox {
  private readonly entries = new Map<string, Entry>();
  private readonly sources: ToolSource[] = [];
  private readonly brought = new WeakMap<Brought, Entry[]>();

  constructor(
    private readonly extensions: Extensions,
    private readonly calls: OperationCalls,
  ) {
    for (const [group, tools] of Object.entries(BUILT_IN)) for (const tool of tools) this.add(tool, group);
  }

  add(tool: AgentTool, group = 'other'): void {
    this.entries.set(tool.spec.name, { tool, name: tool.spec.name, group, server: null });
  }

  /** For tools that differ from one workforce to the next. */
  addSource(source: ToolSource): void {
    this.sources.push(source);
  }

  /** A built-in one. */
  named(name: string): AgentTool | undefined {
    return this.entries.get(name)?.tool;
  }

  builtIn(): Entry[] {
    return [...this.entries.values()];
  }

  /** Of those that are on. */
  async ofExtensions(): Promise<Entry[]> {
    const now = await this.extensions.now();
    const theirs = this.brought.get(now) ?? this.entriesOf(now);
    this.brought.set(now, theirs);
    return theirs;
  }

  async all(): Promise<Entry[]> {
    return [...this.builtIn(), ...(await this.ofExtensions())];
  }

  /** An extension's tool may be named while it is off. This may ask the broker, so call it before a transaction. */
  async faultsIn(matrix: Partial<Matrix>): Promise<Fault[]> {
    const builtIn = this.builtIn();
    if (faultsIn(matrix, builtIn).length === 0) return [];
    return faultsIn(matrix, [...builtIn, ...(await this.extensions.everAnnounced())]);
  }

  async servers(wanted: ToolsWanted): Promise<ServerTools[]> {
    return (await Promise.all(this.sources.map((source) => source(wanted)))).flat();
  }

  /** A name or a group that was taken would bring an extension the grants that were meant for another tool. */
  private entriesOf({ routes }: Brought): Entry[] {
    const names = new Set([...this.entries.keys(), ...CONTROL_NAMES]);
    const groups = new Set([MCP_GROUP, ...this.builtIn().map(({ group }) => group)]);
    return toolsAmong(routes).flatMap(({ route, bar }) => {
      const { service: group, tool } = route;
      if (names.has(tool.name) || namesServerTool(tool.name) || groups.has(group)) {
        log.error({ from: group, tool: tool.name, reason: 'Its name or its group is taken.' }, 'A tool is refused');
        return [];
      }
      names.add(tool.name);
      return { tool: operationTool(this.calls, route, bar), name: tool.name, group, server: null };
    });
  }
}
