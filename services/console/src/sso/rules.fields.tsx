import type { SsoConnection } from '#lib/contracts';
import { Plus, X } from 'lucide-react';
import { useRef, useState } from 'react';
import { RolesField, useGivableRoles } from '../credentials/roles.field.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Checkbox, FieldGroup, Options, SelectField, TextField } from '../ui/fields.js';
import type { Values } from '../ui/form.js';
import { listIn } from '../ui/values.js';
import { CLAIM_WORDS, MATCH_WORDS } from './connection.rules.js';

function MappingsField({ initial = [] }: { initial?: SsoConnection['role_mappings'] }) {
  const [rows, setRows] = useState(initial.map((mapping, key) => ({ ...mapping, key })));
  const nextKey = useRef(initial.length);
  const { roles, nameOf } = useGivableRoles();
  const givable = roles.filter(({ isHeld }) => isHeld).map(({ id }) => id);
  return (
    <FieldGroup
      name="role_mappings"
      label="For a group’s members"
      hint="A group’s name must match exactly what the provider sends."
    >
      {rows.map(({ key, group, role_id }, place) => (
        <div key={key} className="grid grid-cols-[1fr_1fr_auto] items-center gap-2">
          <input
            name="group"
            aria-label={`Group ${place + 1}`}
            placeholder="Group"
            required
            maxLength={500}
            defaultValue={group}
            autoFocus={!group}
            className="control"
          />
          <select name="role_id" aria-label={`Role ${place + 1}`} required defaultValue={role_id} className="control">
            <Options
              options={[...new Set([role_id, ...givable])].map((id) => ({
                value: id,
                label: id ? nameOf(id) : 'Choose a role',
              }))}
            />
          </select>
          <Button
            variant="quiet"
            icon={X}
            title={`Remove mapping ${place + 1}`}
            onClick={() => setRows(rows.filter((row) => row.key !== key))}
          />
        </div>
      ))}
      <Button icon={Plus} onClick={() => setRows([...rows, { key: nextKey.current++, group: '', role_id: '' }])}>
        Map a group
      </Button>
    </FieldGroup>
  );
}

export function RulesFields({ connection }: { connection?: SsoConnection }) {
  return (
    <>
      <Card title="Who gets in">
        <TextField
          name="allowed_domains"
          label="Email domains"
          optional
          placeholder="example.com, example.org"
          hint="Empty admits every domain. Always set it for a provider that anyone can join."
          defaultValue={connection?.allowed_domains.join(', ')}
        />
        <SelectField
          name="match_email"
          label="Match an existing user by email"
          hint="The user must have verified the address with Retinue too. SAML providers say nothing of verification."
          options={Object.entries(MATCH_WORDS).map(([value, label]) => ({ value, label }))}
          defaultValue={connection?.match_email ?? 'verified'}
        />
        <Checkbox
          name="create_users"
          label="Make newcomers users at their first sign-in"
          hint="Otherwise only existing users get in."
          defaultChecked={connection?.create_users ?? true}
        />
        {!connection && (
          <Checkbox name="enabled" label="Enable it now" hint="You can test it while it is disabled." defaultChecked />
        )}
      </Card>
      <Card title="Roles" aside="Roles given by hand are never touched.">
        <RolesField name="default_role_ids" label="For everyone" initial={connection?.default_role_ids} />
        <MappingsField initial={connection?.role_mappings} />
      </Card>
      <Card title="Claims" aside="Only where the usual names do not fit.">
        <div className="grid gap-4 sm:grid-cols-2">
          {Object.entries(CLAIM_WORDS).map(([claim, label]) => (
            <TextField
              key={claim}
              name={`claims.${claim}`}
              label={`${label} claim`}
              optional
              defaultValue={connection?.claims[claim as keyof typeof CLAIM_WORDS]}
              mono
            />
          ))}
        </div>
      </Card>
    </>
  );
}

export function rulesIn(value: Values) {
  const all = (name: string) => value.data.getAll(name) as string[];
  const roleIds = all('role_id');
  return {
    name: value('name'),
    allowed_domains: listIn(value('allowed_domains')),
    create_users: value.data.has('create_users'),
    match_email: value('match_email') as SsoConnection['match_email'],
    default_role_ids: all('default_role_ids'),
    role_mappings: all('group').map((group, place) => ({ group, role_id: roleIds[place] ?? '' })),
    claims: Object.fromEntries(
      Object.keys(CLAIM_WORDS).map((claim) => [claim, value(`claims.${claim}`).trim() || undefined]),
    ),
  };
}
