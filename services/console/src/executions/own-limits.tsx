import { DEFAULT_LIMITS, type Workforce } from '#lib/contracts';
import { ChevronRight } from 'lucide-react';
import { useFieldError } from '../ui/form.js';
import { LimitFields } from '../workforces/limits.fields.js';

/** Its fields stay in the form while it is closed, so that closing it drops no limit. */
export function OwnLimits({ workforce }: { workforce: Workforce | undefined }) {
  const isRefused = Boolean(useFieldError('limits'));
  return (
    <details className="group" open={isRefused} onInvalid={({ currentTarget }) => (currentTarget.open = true)}>
      <summary className="flex min-h-6 list-none items-center gap-1.5 rounded text-sm font-medium">
        <ChevronRight className="size-3.5 text-muted transition-transform group-open:rotate-90" />
        Limits for this execution
      </summary>
      <div className="mt-2 space-y-3">
        {workforce && <p className="text-sm text-muted">They cannot be higher than those that the workforce sets.</p>}
        <LimitFields otherwise={{ ...DEFAULT_LIMITS, ...workforce?.limits }} />
      </div>
    </details>
  );
}
