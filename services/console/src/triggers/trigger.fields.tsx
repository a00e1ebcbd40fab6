import type { Limits, Trigger, TriggerKind } from '#lib/contracts';
import { useState } from 'react';
import { FieldRow, SelectField, TextArea, TextField } from '../ui/fields.js';
import type { Values } from '../ui/form.js';
import { listIn, numberIn } from '../ui/values.js';
import { FormSection } from '../workforces/form.section.js';
import { LimitFields, limitsIn } from '../workforces/limits.fields.js';
import { KINDS } from './kinds.js';
import { cronOf, DAYS, type Schedule, scheduleOf } from './schedule.js';

const REPEATS = [
  { value: 'hour', label: 'Every hour' },
  { value: 'day', label: 'Every day' },
  { value: 'weekday', label: 'Monday to Friday' },
  { value: 'week', label: 'Every week' },
  { value: 'month', label: 'Every month' },
  { value: 'custom', label: 'By a cron expression' },
];

interface TriggerFieldsProps {
  kind: TriggerKind;
  trigger?: Trigger;
  /** The workforce's own, which a trigger can only tighten. */
  limits: Limits;
}

export function TriggerFields({ kind, trigger, limits }: TriggerFieldsProps) {
  const isCron = kind === 'cron';
  return (
    <>
      <FormSection title="When">
        {isCron ? <ScheduleFields trigger={trigger} /> : <WebhookFields kind={kind} trigger={trigger} />}
      </FormSection>
      <FormSection
        title="What to do"
        hint={
          !isCron &&
          'The payload follows the objective. Whoever writes it can try to steer the agents, so give them few tools and secrets, or have plans approved.'
        }
      >
        <TextArea name="objective" label="Objective" rows={4} defaultValue={trigger?.objective} />
        <TextArea
          name="acceptance_criteria"
          label="Acceptance criteria"
          optional
          rows={2}
          defaultValue={trigger?.acceptance_criteria.join('\n')}
          hint="One on each line. The result is reviewed against them."
        />
      </FormSection>
      <FormSection title="Limits" hint="For each execution that it starts. They can only tighten the workforce’s own.">
        <LimitFields limits={trigger?.limits} otherwise={limits} />
      </FormSection>
    </>
  );
}

function ScheduleFields({ trigger }: { trigger?: Trigger }) {
  const [schedule, setSchedule] = useState(scheduleOf(trigger?.schedule ?? '0 9 * * 1-5'));
  const { repeat } = schedule;
  const zone = trigger?.time_zone ?? Intl.DateTimeFormat().resolvedOptions().timeZone;
  const zones = [...new Set([zone, 'UTC', ...Intl.supportedValuesOf('timeZone')])];
  const bound = (name: keyof Schedule) => ({
    name,
    value: schedule[name],
    onChange({ target }: { target: { value: string } }) {
      const next = { ...schedule, [name]: target.value };
      // `cron` follows the other fields, so that it begins from them when it is shown.
      setSchedule({ ...next, cron: cronOf(next) });
    },
  });
  return (
    <>
      <FieldRow>
        <SelectField {...bound('repeat')} label="Repeat" options={REPEATS} />
        {repeat === 'week' && (
          <SelectField
            {...bound('weekday')}
            label="On"
            options={DAYS.map((label, day) => ({ value: `${day}`, label }))}
          />
        )}
        {repeat === 'month' && <TextField {...bound('day')} label="On day" type="number" min={1} max={28} />}
        {repeat !== 'hour' && repeat !== 'custom' && <TextField {...bound('time')} label="At" type="time" />}
        <SelectField
          name="time_zone"
          label="Time zone"
          defaultValue={zone}
          options={zones.map((value) => ({ value, label: value.replaceAll('_', ' ') }))}
        />
      </FieldRow>
      {repeat === 'custom' ? (
        <TextField
          {...bound('cron')}
          name="schedule"
          label="Cron expression"
          mono
          hint="Minute, hour, day of the month, month and day of the week. Or a name such as @daily."
        />
      ) : (
        <input type="hidden" name="schedule" value={schedule.cron} />
      )}
      <FieldRow>
        <SelectField
          name="overlap"
          label="If its last run is still under way"
          defaultValue={trigger?.overlap ?? 'skip'}
          options={[
            { value: 'skip', label: 'Skip this one' },
            { value: 'allow', label: 'Start another' },
          ]}
        />
        <SelectField
          name="missed"
          label="If runs were missed in downtime"
          defaultValue={trigger?.missed ?? 'run_once'}
          options={[
            { value: 'run_once', label: 'Run once for all of them' },
            { value: 'skip', label: 'Skip them' },
          ]}
        />
      </FieldRow>
    </>
  );
}

function WebhookFields({ kind, trigger }: Omit<TriggerFieldsProps, 'limits'>) {
  return (
    <>
      <FieldRow>
        <TextField
          name="events"
          label="Events"
          optional
          mono
          defaultValue={trigger?.events?.join(', ')}
          placeholder={KINDS[kind].events}
          hint="With commas between. With none, every event counts."
        />
        <TextField
          name="max_per_hour"
          label="Most starts in an hour"
          type="number"
          min={1}
          max={3600}
          defaultValue={trigger?.max_per_hour ?? 60}
        />
      </FieldRow>
      {!trigger && <SecretField key={kind} kind={kind} />}
    </>
  );
}

export function SecretField({ kind }: { kind: TriggerKind }) {
  return (
    <TextField
      name="secret"
      label="Signing secret"
      type="password"
      autoComplete="new-password"
      optional={kind !== 'slack'}
      hint={
        kind === 'slack'
          ? 'Slack issues it, under the app’s Basic Information.'
          : 'Leave it empty to have one made, which is shown once.'
      }
    />
  );
}

export function triggerIn(value: Values, kind: TriggerKind) {
  return {
    name: value('name'),
    objective: value('objective'),
    acceptance_criteria: value('acceptance_criteria')
      .split('\n')
      .flatMap((line) => line.trim() || []),
    limits: limitsIn(value),
    ...(kind === 'cron'
      ? {
          schedule: value('schedule'),
          time_zone: value('time_zone'),
          overlap: value('overlap') as 'skip' | 'allow',
          missed: value('missed') as 'run_once' | 'skip',
        }
      : { events: listIn(value('events')), max_per_hour: numberIn(value('max_per_hour')) }),
  };
}
