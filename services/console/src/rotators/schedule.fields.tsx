import type { Rotator } from '#lib/contracts';
import { secondsIn, SpanField } from '../secrets/span.field.js';
import { DAY } from '../secrets/span.js';
import { FieldRow } from '../ui/fields.js';
import type { Values } from '../ui/form.js';

/** A generated value has no earlier credential to keep working, and so no grace period. */
export function ScheduleFields({ rotator, kind }: { rotator?: Rotator; kind: string }) {
  return (
    <FieldRow>
      <SpanField
        name="interval_seconds"
        label="Rotate every"
        seconds={rotator?.interval_seconds ?? 30 * DAY}
        hint="From a minute to ten years."
      />
      {kind !== 'generated' && (
        <SpanField
          name="grace_seconds"
          label="Grace period"
          seconds={rotator?.grace_seconds ?? 900}
          hint="The replaced credential works for this long."
        />
      )}
    </FieldRow>
  );
}

export const scheduleIn = (value: Values) => ({
  interval_seconds: secondsIn(value, 'interval_seconds') ?? 0,
  grace_seconds: secondsIn(value, 'grace_seconds'),
});
