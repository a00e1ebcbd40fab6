import type { AgentLimits } from '#lib/contracts';
import { FormSection } from '../workforces/form.section.js';
import { AGENT_LIMITS, LimitFields } from '../workforces/limits.fields.js';

export function LimitsSection({ limits }: { limits?: AgentLimits }) {
  return (
    <FormSection title="Limits" hint="What this agent may use in one execution. At a limit, its subtask is blocked.">
      <LimitFields limits={limits} names={AGENT_LIMITS} otherwise={{}} />
    </FormSection>
  );
}
