import { api } from '#lib/contracts';
import { useState } from 'react';
import { useAct } from '../api/actions.js';
import { secondsIn, SpanField } from '../secrets/span.field.js';
import { Checkbox, TextField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import type { Values } from '../ui/form.js';
import { ofRevocation, ofRotation } from './consequences.js';
import { just, type Key, type Policy, type Version } from './key.js';
import { useKeyName } from './key.parts.js';

interface Closable {
  onClose(): void;
}

function Reason() {
  return <TextField name="reason" label="Reason" optional maxLength={500} hint="Kept in the key's history." />;
}

const changeIn = (key: Key, value: Values) => ({ ...just(key), reason: value('reason').trim() || undefined });

export function RotateDialog({ of, onClose }: { of: Key } & Closable) {
  const rotate = useAct(api.keys.rotate, {
    inForm: true,
    done: ({ version, state }) => `Version ${version} is ${state}.`,
    onSuccess: onClose,
  });
  return (
    <FormDialog
      title={`Rotate “${useKeyName(of)}”?`}
      description={ofRotation(of)}
      submit="Rotate"
      mutation={rotate}
      onSubmit={(value) => rotate.mutate(changeIn(of, value))}
      onClose={onClose}
    >
      <Reason />
    </FormDialog>
  );
}

export function RollBackDialog({ of, pending, onClose }: { of: Key; pending?: Version } & Closable) {
  const rollBack = useAct(api.keys.rollBack, {
    inForm: true,
    done: ({ version }) => `Version ${version} is active.`,
    onSuccess: onClose,
  });
  const effect = pending
    ? `Version ${pending.version} is cancelled before it is used, and the active one stays.`
    : 'The version that was last replaced becomes active again, and the active one starts to retire.';
  return (
    <FormDialog
      title={`Roll back “${useKeyName(of)}”?`}
      description={`${effect} To keep an overdue version for long, turn its policy off.`}
      submit="Roll back"
      mutation={rollBack}
      onSubmit={(value) => rollBack.mutate(changeIn(of, value))}
      onClose={onClose}
    >
      <Reason />
    </FormDialog>
  );
}

export function RevokeDialog({ version, onClose }: { version: Version } & Closable) {
  const revoke = useAct(api.keys.revoke, {
    inForm: true,
    done: (active) => `Version ${version.version} is revoked. Version ${active.version} is active.`,
    onSuccess: onClose,
  });
  return (
    <FormDialog
      danger
      title={`Revoke version ${version.version} of “${useKeyName(version)}”?`}
      description="This is for a key that has leaked. Close the leak first, or its successor leaks too. It takes back nothing that was read."
      submit="Revoke"
      mutation={revoke}
      onSubmit={(value) => revoke.mutate({ ...changeIn(version, value), key: version.id })}
      onClose={onClose}
    >
      <ul className="list-disc space-y-1.5 pl-5 text-sm">
        {ofRevocation(version).map((consequence) => (
          <li key={consequence}>{consequence}</li>
        ))}
      </ul>
      <Reason />
      <Checkbox required label="I understand that this cannot be undone" />
    </FormDialog>
  );
}

export function PolicyDialog({ policy, onClose }: { policy: Policy } & Closable) {
  const [isDefault, setDefault] = useState(policy.default_interval);
  const set = useAct(api.keys.setPolicy, { inForm: true, done: 'Policy saved.', onSuccess: onClose });
  const save = (value: Values): void =>
    set.mutate({
      ...changeIn(policy, value),
      enabled: value.data.has('enabled'),
      interval_seconds: secondsIn(value, 'interval_seconds') ?? null,
    });
  return (
    <FormDialog
      title={`Policy of “${useKeyName(policy)}”`}
      submit="Save"
      mutation={set}
      onSubmit={save}
      onClose={onClose}
    >
      <Checkbox
        name="enabled"
        label="Rotate on a schedule"
        hint="Turned off, a rotation that has begun still finishes."
        defaultChecked={policy.enabled}
      />
      <Checkbox
        label="Use the installation's interval"
        checked={isDefault}
        onChange={({ target }) => setDefault(target.checked)}
      />
      {!isDefault && (
        <SpanField
          name="interval_seconds"
          label="Rotate every"
          seconds={policy.interval_seconds}
          hint="From when a version became active. A key that is older is rotated at once."
        />
      )}
      <Reason />
    </FormDialog>
  );
}
