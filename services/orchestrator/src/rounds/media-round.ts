import { Injectable } from '@nestjs/common';
import type { Return } from '../dispatch/leases.js';
import { mediaPrompt } from '../engine/prompts.js';
import type { Thread } from '../engine/state.js';
import { step } from '../engine/step.js';
import { Models } from '../models/models.service.js';
import { Workspaces } from '../workspace/workspaces.js';
import type { Cleared } from './clearance.js';
import type { Attempt, Performed } from './job.js';
import { mediaPurchase, PROMPT_LENGTH } from './media-purchase.js';
import { PaidCall } from './paid-call.js';
import type { Run } from './run.js';

/** The subtask of an agent with a media model is one call, whose answer is saved in the workspace. */
@Injectable()
export class MediaRound {
  constructor(
    private readonly paid: PaidCall,
    private readonly models: Models,
    private readonly workspaces: Workspaces,
  ) {}

  run(run: Run, thread: Thread, { agentId, target, hasFallback }: Cleared): Promise<Return | undefined> {
    const { brief } = run.view;
    const prompt = mediaPrompt(run.view, thread).slice(0, PROMPT_LENGTH).toWellFormed();
    const purchase = mediaPurchase(
      this.models,
      target,
      prompt,
      this.workspaces.ofExecution(brief),
      `${brief.id}/${thread.key}`,
    );

    const perform = async (attempt: Attempt): Promise<Performed> => {
      const { usage, output: text } = await purchase.perform(attempt);
      const reply = { text, reasoning: '', tool_calls: [], finish_reason: 'stop' };
      return { usage, steps: (bill) => [step('model_replied', { ...reply, ...bill }, thread)] };
    };
    return this.paid.make(run, thread, { ...purchase, agentId, hasFallback, perform });
  }
}
