import { api, type ListedRotator } from '#lib/contracts';
import { useAct } from '../api/actions.js';
import { named } from '../secrets/places.js';
import { secondsIn, SpanField } from '../secrets/span.field.js';
import { DAY, roughly, secondsUntil, span } from '../secrets/span.js';
import { ShownOnce } from '../ui/copy.js';
import { Checkbox } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import type { Values } from '../ui/form.js';
import { ScheduleFields, scheduleIn } from './schedule.fields.js';

interface Props {
  rotator: ListedRotator;
  onClose(): void;
}

export function RotateDialog({ rotator, onClose }: Props) {
  const { name, config, grace_seconds, last_rotated_at } = rotator;
  const hasGrace = config.kind !== 'generated' && grace_seconds > 0;
  const graceLeft = last_rotated_at ? secondsUntil(last_rotated_at) + grace_seconds : 0;
  const rotate = useAct(api.rotators.rotate, {
    also: [api.secrets.list],
    inForm: true,
    done: 'Rotation started.',
    onSuccess: onClose,
  });
  return (
    <FormDialog
      title={`Rotate ${name} now?`}
      description={
        hasGrace
          ? `The value in force goes on working for at least ${span(grace_seconds)}. Clients must read the secret again by then.`
          : 'Whatever uses the value must read the secret again.'
      }
      submit="Rotate"
      mutation={rotate}
      onSubmit={(value) => rotate.mutate({ ...named(rotator), force: value.data.has('force') })}
      onClose={onClose}
    >
      {hasGrace && (
        <Checkbox
          name="force"
          required={graceLeft > 0}
          label="End the last grace period now"
          hint={`${graceLeft > 0 ? `It has ${roughly(graceLeft)} left. ` : ''}The credential before the one in force stops working. After a leak, rotate twice, the second time with this.`}
        />
      )}
    </FormDialog>
  );
}

export function ScheduleDialog({ rotator, onClose }: Props) {
  const update = useAct(api.rotators.update, { inForm: true, done: 'Schedule saved.', onSuccess: onClose });
  function save(value: Values): void {
    const { interval_seconds, grace_seconds } = scheduleIn(value);
    // Where the grace period has no field, it must still fit the interval.
    update.mutate({
      ...named(rotator),
      interval_seconds,
      grace_seconds: grace_seconds ?? Math.min(rotator.grace_seconds, interval_seconds),
    });
  }
  return (
    <FormDialog
      title={`Schedule of ${rotator.name}`}
      description="A new interval counts from the last rotation."
      submit="Save"
      mutation={update}
      onSubmit={save}
      onClose={onClose}
    >
      <ScheduleFields rotator={rotator} kind={rotator.config.kind} />
    </FormDialog>
  );
}

export function SigningSecret({ value, onClose }: { value: string; onClose(): void }) {
  return (
    <ShownOnce title="The webhook's signing secret" values={{ 'Signing secret': value }} onClose={onClose}>
      <p className="text-sm text-muted">
        Calls are signed as Standard Webhooks specifies. Have your service verify each before it acts.
      </p>
    </ShownOnce>
  );
}

export function SigningSecretDialog({ rotator, onClose }: Props) {
  const replace = useAct(api.rotators.replaceSigningSecret, { inForm: true });
  if (replace.data) return <SigningSecret value={replace.data.signing_secret} onClose={onClose} />;
  return (
    <FormDialog
      danger
      title="Replace the signing secret?"
      description="Your service must have the new one before the overlap ends, or it will refuse the calls."
      submit="Replace"
      mutation={replace}
      onSubmit={(value) => replace.mutate({ ...named(rotator), overlap_seconds: secondsIn(value, 'overlap_seconds') })}
      onClose={onClose}
    >
      <SpanField
        name="overlap_seconds"
        label="Overlap"
        seconds={DAY}
        hint="Calls carry both signatures for this long, up to 30 days."
      />
    </FormDialog>
  );
}
