import { api, type Workforce } from '#lib/contracts';
import { useState } from 'react';
import { useAct } from '../api/actions.js';
import { useCan } from '../api/permissions.js';
import { useAll } from '../api/reads.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Checkbox, TextArea, TextField } from '../ui/fields.js';
import { Form, type Values } from '../ui/form.js';
import { ErrorNotice } from '../ui/notice.js';
import { listIn } from '../ui/values.js';
import { FormSection } from './form.section.js';
import { LimitFields, limitsIn } from './limits.fields.js';
import { TickList } from './tick.list.js';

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
  const { id, name, description, approval, limits, sandbox_hosts } = workforce;
  // Until they are touched, the secrets follow the workforce and are not sent.
  const [secrets, setSecrets] = useState<string[]>();
  const save = useAct(api.workforces.update, { inForm: true, done: 'Saved.' });
  function submit(value: Values): void {
    save.mutate({
      id,
      name: value('name'),
      description: value('description'),
      approval: approvalIn(value),
      limits: limitsIn(value),
      sandbox_hosts: listIn(value('sandbox_hosts')),
      secrets: secrets && [...new Set(secrets.filter(Boolean))],
    });
  }
  return (
    <div className="max-w-3xl">
      <Card>
        <Form
          mutation={save}
          onSubmit={submit}
          buttons={
            <Button type="submit" variant="primary" busy={save.isPending}>
              Save
            </Button>
          }
        >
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
            <SecretsField granted={workforce.secrets} chosen={secrets ?? workforce.secrets} onChange={setSecrets} />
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
        </Form>
      </Card>
    </div>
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
