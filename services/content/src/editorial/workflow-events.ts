import type { OfferedEvent } from '#lib/contracts';

// A webhook hears of every article's, so its owner must be someone who sees every draft.
const permission = 'article:update';

export const WORKFLOW_EVENTS = [
  { type: 'workflow.assigned', description: 'A workflow was made, or given to someone else.', permission },
  { type: 'workflow.finished', description: 'A workflow was done or cancelled.', permission },
  { type: 'workflow.overdue', description: 'Someone has overdue workflows. Sent once a day for each.', permission },
] as const satisfies OfferedEvent[];
