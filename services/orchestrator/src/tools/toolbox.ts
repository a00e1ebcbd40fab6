import type { ToolFacts } from '#lib/contracts';
import { BUILT_IN } from '#lib/toolkit';
import { Injectable } from '@nestjs/common';
import type { AgentTool } from './agent-tool.js';
import type { ServerTools, ToolSource, ToolsWanted } from './server-tools.js';

export interface Entry extends ToolFacts {
  tool: AgentTool;
}

/** Every tool that an agent can be granted. A feature adds its own as it starts. */
@Injectable()
export class Toolbox {
  private readonly entries = new Map<string, Entry>();
  private readonly sources: ToolSource[] = [];

  constructor() {
    for (const [group, tools] of Object.entries(BUILT_IN)) for (const tool of tools) this.add(tool, group);
  }

  add(tool: AgentTool, group = 'other'): void {
    this.entries.set(tool.spec.name, { tool, name: tool.spec.name, group, server: null });
  }

  /** For tools that differ from one workforce to the next. */
  addSource(source: ToolSource): void {
    this.sources.push(source);
  }

  named(name: string): AgentTool | undefined {
    return this.entries.get(name)?.tool;
  }

  all(): Entry[] {
    return [...this.entries.values()];
  }

  async servers(wanted: ToolsWanted): Promise<ServerTools[]> {
    return (await Promise.all(this.sources.map((source) => source(wanted)))).flat();
  }
}
