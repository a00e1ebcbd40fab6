import { api, type Workforce } from '#lib/contracts';
import { useState } from 'react';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useAll } from '../api/reads.js';
import { EditCard } from '../ui/edit.card.js';
import { Checkbox, TextArea, TextField } from '../ui/fields.js';
import type { Values } from '../ui/form.js';
import { ErrorNotice } from '../ui/notice.js';
import { TickList } from '../ui/tick.list.js';
import { listIn } from '../ui/values.js';
import { FormSection } from './form.section.js';
import { LimitFields, limitsIn } from './limits.fields.js';

export function ApprovalField({ isManual }: { isManual?: boolean }) {
  return (
    <Checkbox
      name="approval"
      defaultChecked={isManual}
      label="A person approves each plan"
      hint="The execution waits in the inbox until someone does."
    />
  );
}

export const approvalIn = ({ data }: Values): Workforce['approval'] => (data.has('approval') ? 'manual' : 'auto');

export function SettingsTab({ workforce }: { workforce: Workforce }) {
  const [secrets, setSecrets] = useState<string[]>();
  return (
    <EditCard
      thing={workforce}
      fieldsIn={(value, shown) => ({
        name: value('name'),
        description: value('description'),
        approval: approvalIn(value),
        limits: limitsIn(value),
        sandbox_hosts: listIn(value('sandbox_hosts')),
        secrets: secrets ? [...new Set(secrets)] : shown.secrets,
      })}
      save={(changed) => client.workforces.update({ id: workforce.id, ...changed })}
      changes={[api.workforces.update]}
    >
      {({ name, description, approval, limits, sandbox_hosts, secrets: granted }) => (
        <>
          <TextField name="name" label="Name" maxLength={100} defaultValue={name} />
          <TextArea
            name="description"
            label="Description"
            optional
            rows={2}
            maxLength={2000}
            defaultValue={description}
          />
          <ApprovalField isManual={approval === 'manual'} />
          <FormSection
            title="Limits"
            hint="What one execution may use. It fails when it reaches one of the first four."
          >
            <LimitFields limits={limits} />
          </FormSection>
          <FormSection title="Reach" hint="What its tools may use outside the workspace.">
            <SecretsField granted={granted} chosen={secrets ?? granted} onChange={setSecrets} />
            <TextArea
              name="sandbox_hosts"
              label="Sandbox hosts"
              optional
              mono
              defaultValue={sandbox_hosts.join('\n')}
              placeholder={'github.com\n*.example.com'}
              hint="What its shell and git tools may reach, one on each line. * is any host. With none, there is no network."
            />
          </FormSection>
        </>
      )}
    </EditCard>
  );
}

interface SecretsFieldProps {
  granted: string[];
  chosen: string[];
  onChange(chosen: string[]): void;
}

function SecretsField({ granted, chosen, onChange }: SecretsFieldProps) {
  const mayList = useCan()(api.secrets.list);
  const vault = useAll(api.secrets.list, {});
  const hint = 'Agents refer to them by name, and never see a value. Adding one needs secret:execute on it.';
  if (!mayList)
    return (
      <TextArea
        name="secrets"
        label="Secrets"
        optional
        mono
        defaultValue={granted.join('\n')}
        onChange={({ target }) => onChange(listIn(target.value))}
        hint={`One name on each line. ${hint}`}
      />
    );
  const known = (vault.data ?? []).map(({ name, description }) => ({ value: name, label: name, hint: description }));
  const missing = granted
    .filter((name) => !known.some(({ value }) => value === name))
    .map((name) => ({ value: name, label: name, hint: vault.data && 'Not among the secrets that you can see.' }));
  return (
    <>
      <ErrorNotice error={vault.error} retry={vault.refetch} />
      <TickList
        name="secrets"
        label="Secrets"
        hint={hint}
        options={[...missing, ...known]}
        chosen={chosen}
        onChange={onChange}
        empty={vault.data ? 'The account has no secrets yet.' : 'Reading the secrets…'}
      />
    </>
  );
}
