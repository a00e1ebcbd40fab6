import type { Principal, Scope } from '#lib/authz';
import { agentFiles, MAX_FILE_BYTES, REMOVED } from '#lib/contracts';
import { pageOf } from '#lib/database';
import { type Call, Handles } from '#lib/service';
import type { Workspace } from '#lib/toolkit';
import { Controller } from '@nestjs/common';
import { basename } from 'node:path';
import { AgentsService } from '../agents/agents.service.js';
import { visibleAgents } from '../agents/restriction.js';
import { refused } from './refused.js';
import { Workspaces } from './workspaces.js';

const badPath = refused('path');

@Controller()
export class AgentFilesHandlers {
  constructor(
    private readonly agents: AgentsService,
    private readonly workspaces: Workspaces,
  ) {}

  @Handles(agentFiles.list)
  async list({ principal, scope, input }: Call<typeof agentFiles.list>) {
    const workspace = await this.workspaceOf(principal, scope, input.id);
    return pageOf(await workspace.list(input.path).catch(badPath), input);
  }

  @Handles(agentFiles.download)
  async download({ principal, scope, input: { id, path } }: Call<typeof agentFiles.download>) {
    const workspace = await this.workspaceOf(principal, scope, id);
    return { filename: basename(path), content: await workspace.bytes(path, MAX_FILE_BYTES).catch(badPath) };
  }

  @Handles(agentFiles.remove)
  async remove({ principal, scope, input: { id, path, recursive } }: Call<typeof agentFiles.remove>) {
    const workspace = await this.workspaceOf(principal, scope, id);
    await workspace.remove(path, { recursive }).catch(badPath);
    return REMOVED;
  }

  private async workspaceOf(principal: Principal, scope: Scope, id: string): Promise<Workspace> {
    const agent = await this.agents.get(visibleAgents(principal, scope), id);
    return this.workspaces.ofSolo(agent.id, principal.user_id);
  }
}
