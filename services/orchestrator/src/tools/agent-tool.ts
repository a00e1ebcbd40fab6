import type { Principal } from '#lib/authz';
import type { Usage } from '#lib/contracts';
import type { PreparedCall, Tool, ToolContext } from '#lib/toolkit';
import type { Attempt, Job } from '../rounds/job.js';
import type { CallSecrets } from '../references/call-secrets.js';
import type { Recorder } from './call-log.js';

export interface AgentContext extends ToolContext {
  /** Whoever started the execution, as they are now. A FORBIDDEN error from the tool is recorded as a denial. */
  principal: Principal;
  secrets: CallSecrets;
  workforceId: string;
  executionId: string;
  agent: string;
  /** This call was begun before, and what became of that is not known. */
  hasBegun: boolean;
  /** Adds a step to the execution's log. */
  record: Recorder;
}

/** A call to a provider whose answer is a tool's result. It is held, recorded and settled as any other is. */
export interface Purchase extends Pick<Job, 'target' | 'wanted' | 'timeoutMs'> {
  /** Throws ModelError. */
  perform(attempt: Attempt): Promise<{ usage: Usage; output: string }>;
}

export interface AgentCall extends PreparedCall<AgentContext> {
  /** It is idempotent only under its own id. A model's next call has another, so an unknown outcome is for a person. */
  isKeyed?: boolean;
  /** What it gives is done in place of `run`. `attempts` counts those that the provider has failed. */
  buy?(context: AgentContext, attempts: number): Promise<Purchase | undefined>;
}

export interface AgentTool extends Tool<AgentContext> {
  prepare(json: string): AgentCall;
  /** A permission of its own that the starter lacks, without which no call succeeds. */
  lackedBy?(principal: Principal): string | undefined;
  /**
   * Why it is off for this account. Only asked for an agent that is granted it. With `executionId` it is asked
   * for each of that execution's requests, and the answer may be a few seconds old.
   */
  offFor?(principal: Principal, executionId?: string): Promise<string | undefined>;
}
