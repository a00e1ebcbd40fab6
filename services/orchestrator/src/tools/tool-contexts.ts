import { Injectable } from '@nestjs/common';
import type { Thread } from '../engine/state.js';
import type { ToolCall } from '../models/conversation.js';
import { Models } from '../models/models.service.js';
import type { UsedVersion } from '../references/call-secrets.js';
import { SecretReferences } from '../references/secret-references.js';
import type { Cleared } from '../rounds/clearance.js';
import type { Run } from '../rounds/run.js';
import { ExecutionSandboxes } from '../sandbox/execution-sandboxes.js';
import { Workspaces } from '../workspace/workspaces.js';
import type { AgentContext } from './agent-tool.js';

/** Gathers what one call of an agent may use. */
@Injectable()
export class ToolContexts {
  constructor(
    private readonly workspaces: Workspaces,
    private readonly models: Models,
    private readonly references: SecretReferences,
    private readonly sandboxes: ExecutionSandboxes,
  ) {}

  of(
    run: Run,
    thread: Thread,
    call: ToolCall,
    { principal, agentId, unusedAt }: Cleared,
    { record, signal }: Pick<AgentContext, 'record' | 'signal'>,
  ): AgentContext {
    const { id: executionId, workforce_id: workforceId } = run.view.brief;
    const onUse = async (versions: UsedVersion[]): Promise<void> => {
      for (const version of versions) await record('secret_used', version);
    };
    return {
      workspace: this.workspaces.ofExecution(run.view.brief, { userId: principal.user_id, agentId }),
      egress: this.models.egress,
      secrets: this.references.for({ principal, workforceId, executionId, unusedAt, onUse, signal }),
      sandbox: this.sandboxes.accessFor(workforceId, thread.agent),
      principal,
      workforceId,
      executionId,
      jobId: executionId,
      agent: thread.agent,
      callId: call.id,
      hasBegun: thread.lastBegun === call.id,
      signal,
      record,
    };
  }
}
