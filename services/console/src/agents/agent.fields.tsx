import type { InputOf } from '#lib/client';
import { type Agent, type api, MEDIA_KINDS } from '#lib/contracts';
import { useState } from 'react';
import { choiceIn, firstModel, type ModelChoice, ModelField, modelIn, useProviders } from '../models/model.field.js';
import { Checkbox, FieldRow, TextArea, TextField } from '../ui/fields.js';
import type { Values } from '../ui/form.js';
import { limitsIn } from '../workforces/limits.fields.js';

const KINDS = ['text', ...MEDIA_KINDS] as const;
const FILE_TOOLS = ['read_file', 'write_file'];

export function AgentFields({ agent, rows }: { agent?: Agent; rows: number }) {
  const providers = useProviders().data;
  const [picked, pick] = useState<ModelChoice>();
  const [spare, pickSpare] = useState<{ choice?: ModelChoice }>();
  const choice = picked ?? agent ?? firstModel(providers, ['text']);
  const kind = modelIn(providers, choice)?.kind;
  return (
    <>
      <TextField name="name" label="Name" maxLength={100} defaultValue={agent?.name} />
      <TextArea
        name="instructions"
        label="Instructions"
        optional
        rows={rows}
        defaultValue={agent?.instructions}
        placeholder="What it is good at, and how it should work."
        hint="Its teammates see the first 300 characters, so begin with its role."
      />
      <FieldRow>
        <ModelField
          name="model"
          label="Model"
          kinds={KINDS}
          value={choice}
          onChange={(next) => {
            pick(next);
            if (kind && modelIn(providers, next)?.kind !== kind) pickSpare({});
          }}
          hint={kind && kind !== 'text' && `Each of its subtasks makes one ${kind} file.`}
        />
        <ModelField
          name="fallback"
          label="Fallback"
          kinds={kind ? [kind] : KINDS}
          none="None"
          value={spare ? spare.choice : (agent?.fallback ?? undefined)}
          onChange={(next) => pickSpare({ choice: next })}
          hint="Used when its own model keeps failing."
        />
      </FieldRow>
    </>
  );
}

export function FileToolsField() {
  return (
    <Checkbox
      name="tools"
      defaultChecked
      label="It may read and write files in the workspace"
      hint="Other tools are granted on its page."
    />
  );
}

export function agentIn(value: Values) {
  return {
    name: value('name'),
    instructions: value('instructions'),
    ...(choiceIn(value('model')) ?? { provider_id: '', model: '' }),
    fallback: choiceIn(value('fallback')) ?? null,
    limits: limitsIn(value),
  };
}

export const newAgentIn = (value: Values): InputOf<typeof api.agents.create> => ({
  ...agentIn(value),
  tools: value.data.has('tools') ? FILE_TOOLS : [],
});
