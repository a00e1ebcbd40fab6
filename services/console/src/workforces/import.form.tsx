import { ApiError, type InputOf } from '#lib/client';
import {
  api,
  type FieldError,
  type FileProblem,
  type ImportedWorkforce,
  MAX_WORKFORCE_FILE_BYTES,
} from '#lib/contracts';
import { CircleAlert, CircleCheck, TriangleAlert } from 'lucide-react';
import { useState } from 'react';
import { useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { firstModel, type ModelChoice, ModelField, useProviders } from '../models/model.field.js';
import { Button, LinkButton } from '../ui/button.js';
import { Facts } from '../ui/facts.js';
import { Checkbox, SelectField, TextField } from '../ui/fields.js';
import { Form, type Values } from '../ui/form.js';
import { count } from '../ui/format.js';
import { Notice } from '../ui/notice.js';
import { contentOf } from '../workspace/chosen-file.js';

type IfExists = InputOf<typeof api.templates.import>['if_exists'];

const OUTCOMES = { created: 'was made.', updated: 'now matches the file.', unchanged: 'already matched the file.' };

const isPlaced = (problem: FieldError): problem is FileProblem => 'line' in problem;

export function ImportForm() {
  const can = useCan();
  const providers = useProviders().data;
  const [picked, pick] = useState<{ choice?: ModelChoice }>();
  const choice = picked ? picked.choice : firstModel(providers, ['text']);
  const send = useWork(
    async (value: Values) =>
      client.templates.import({
        file: await contentOf(value.data.get('file') as File, MAX_WORKFORCE_FILE_BYTES),
        ...choice,
        models: choice && value.data.has('models') ? 'override' : 'file',
        if_exists: value('if_exists') as IfExists,
      }),
    { also: [api.workforces.create, api.agents.create], inForm: true },
  );
  if (send.data) return <Imported workforce={send.data} again={send.reset} />;

  const problems = send.error instanceof ApiError ? send.error.fields.filter(isPlaced) : [];
  const reads = can(api.workforces.list) && can(api.agents.list);
  const updates = reads && can(api.workforces.update) && can(api.agents.update);
  return (
    <Form
      mutation={problems.length > 0 ? { error: null, isPending: false } : send}
      onSubmit={send.mutate}
      buttons={
        <Button type="submit" variant="primary" busy={send.isPending}>
          Import
        </Button>
      }
    >
      <TextField
        name="file"
        label="Workforce file"
        type="file"
        accept=".yaml,.yml"
        hint="YAML of at most 2 MB, as an export gives it. The workforce and all its agents are made, or nothing."
        onChange={send.reset}
      />
      {problems.length > 0 && (
        <Notice
          tone="bad"
          icon={CircleAlert}
          role="alert"
          title={`Nothing was imported. The file has ${count(problems.length, 'problem')}.`}
        >
          <Problems problems={problems} />
        </Notice>
      )}
      <ModelField
        name="model"
        label="Model for agents that name none"
        kinds={['text']}
        none="None"
        value={choice}
        onChange={(next) => pick({ choice: next })}
      />
      <Checkbox
        name="models"
        disabled={!choice}
        label="Give this model to every agent"
        hint="For a file from an installation with other providers. Fallbacks are dropped."
      />
      <SelectField
        name="if_exists"
        label="If a workforce has the same name"
        hint={updates && 'An update keeps its files, board, memory and triggers, and matches agents by name.'}
        options={[
          { value: 'copy', label: 'Make another' },
          ...(reads ? [{ value: 'reuse', label: 'Change nothing, and say if it differs' }] : []),
          ...(updates ? [{ value: 'update', label: 'Update it to match the file' }] : []),
        ]}
      />
    </Form>
  );
}

function Problems({ problems }: { problems: FileProblem[] }) {
  return (
    <ul className="mt-1.5 space-y-1">
      {problems.map(({ line, column, field, message }, index) => (
        <li key={index}>
          <span className="font-medium tabular-nums">
            Line {line}, column {column}:
          </span>{' '}
          {field !== 'file' && <code className="text-xs">{field}</code>} {message}
        </li>
      ))}
    </ul>
  );
}

function Imported({ workforce, again }: { workforce: ImportedWorkforce; again(): void }) {
  const { id, name, outcome, warnings, agents, approval, secrets, sandbox_hosts } = workforce;
  return (
    <>
      <Notice tone="good" icon={CircleCheck} role="status">
        <strong className="font-semibold">{name}</strong> {OUTCOMES[outcome]}
      </Notice>
      {warnings.length > 0 && (
        <Notice tone="warn" icon={TriangleAlert} title="These were taken, and may be mistakes.">
          <Problems problems={warnings} />
        </Notice>
      )}
      <Facts
        facts={[
          ['Agents', agents.map((agent) => `${agent.name} (${agent.model})`).join(', ')],
          ['Plans', approval === 'manual' ? 'Need approval' : 'Run at once'],
          ['Secrets', secrets.join(', ') || 'None'],
          ['Sandbox hosts', sandbox_hosts.join(', ') || 'No network'],
        ]}
      />
      <div className="flex justify-end gap-2">
        <Button onClick={again}>Import another</Button>
        <LinkButton to={`/workforces/${id}`} variant="primary">
          Open the workforce
        </LinkButton>
      </div>
    </>
  );
}
