import { type CallEffect, MAX_MCP_CALL_SECONDS, type McpServer } from '#lib/contracts';
import type { ReactNode } from 'react';
import { EFFECT_OPTIONS } from '../tools/effects.js';
import { Checkbox, FieldRow, TextField } from '../ui/fields.js';
import type { Values } from '../ui/form.js';
import { Pairs, recordIn } from '../ui/pairs.js';

type Shared = Pick<McpServer, 'name' | 'description' | 'enabled' | 'effects' | 'timeout_seconds'>;

/** What a server and a command both have, around the fields of how it is reached. */
export function ServerFields({ server, children }: { server?: Shared; children: ReactNode }) {
  return (
    <>
      <FieldRow>
        <TextField
          name="name"
          label="Name"
          mono
          maxLength={24}
          placeholder="tracker"
          hint="The prefix of its tools. It cannot be changed."
          defaultValue={server?.name}
          readOnly={Boolean(server)}
        />
        <TextField
          name="timeout_seconds"
          label="Time limit of a call"
          type="number"
          min={1}
          max={MAX_MCP_CALL_SECONDS}
          hint="In seconds."
          defaultValue={server?.timeout_seconds ?? 60}
        />
      </FieldRow>
      <TextField name="description" label="Description" optional maxLength={1000} defaultValue={server?.description} />
      {children}
      <Pairs
        name="effects"
        label="Effects of its tools"
        noun="tool"
        valueLabel="Effect"
        options={EFFECT_OPTIONS}
        initial={Object.entries(server?.effects ?? {})}
        hint="A tool that is not named counts as unrepeatable. They can also be set from the list that a test gives."
      />
      <Checkbox name="enabled" label="Switched on" defaultChecked={server?.enabled ?? true} />
    </>
  );
}

export const sharedIn = (value: Values) => ({
  description: value('description'),
  enabled: value.data.has('enabled'),
  effects: recordIn(value, 'effects') as Record<string, CallEffect>,
  timeout_seconds: Number(value('timeout_seconds')),
});
