import { api, type CertificateKeyType, type CertificateUsage } from '#lib/contracts';
import { useState } from 'react';
import { useNavigate } from 'react-router';
import { useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { secondsIn, SpanField } from '../secrets/span.field.js';
import { DAY } from '../secrets/span.js';
import { Button, LinkButton } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { changedFrom } from '../ui/changed.js';
import { Checkbox, FieldGroup, FieldRow, SelectField, TextArea, TextField } from '../ui/fields.js';
import { useParam } from '../ui/filters.js';
import { Form, type Values } from '../ui/form.js';
import { linesIn, listIn } from '../ui/values.js';
import { UsagesField } from './certificate.parts.js';
import { DomainsField, domainsIn } from './domains.field.js';
import { ALL_KEY_TYPES, type Authority, KEY_TYPES, type Role, USAGES } from './terms.js';

const LIST = '/secrets/certificate-roles';

const boundsIn = (value: Values) => ({
  name: value('name'),
  allowed_domains: domainsIn(value),
  allowed_ip_ranges: listIn(value('allowed_ip_ranges')),
  allowed_uris: linesIn(value('allowed_uris')),
  allowed_common_names: linesIn(value('allowed_common_names')),
  key_types: value.data.getAll('key_types') as CertificateKeyType[],
  usages: value.data.getAll('usages') as CertificateUsage[],
  max_lifetime_seconds: secondsIn(value, 'max_lifetime_seconds'),
  default_lifetime_seconds: secondsIn(value, 'default_lifetime_seconds') ?? null,
});

/** Changes `role`, or else makes one for one of `authorities`. */
export function RoleForm({ role: given, authorities }: { role?: Role; authorities?: Authority[] }) {
  const [role] = useState(given);
  const [authority] = useParam('authority');
  const navigate = useNavigate();
  const isReadOnly = !useCan()(role ? api.certificateRoles.update : api.certificateRoles.create, role);
  const save = useWork(
    (value: Values) =>
      role
        ? client.certificateRoles.update({ id: role.id, ...changedFrom(role, boundsIn(value)) })
        : client.certificateRoles.create({ authority_id: value('authority_id'), ...boundsIn(value) }),
    {
      also: [api.certificateRoles.list],
      inForm: true,
      done: ({ name }) => `${name} saved.`,
      onSuccess: () => navigate(LIST),
    },
  );
  // The role's own come first, in its order, since the first is its default.
  const keyTypes = [...new Set([...(role?.key_types ?? []), ...ALL_KEY_TYPES])];
  const several = { optional: true, mono: true, rows: 2 };
  const buttons = !isReadOnly && (
    <>
      <LinkButton to={LIST}>Cancel</LinkButton>
      <Button type="submit" variant="primary" busy={save.isPending}>
        Save the role
      </Button>
    </>
  );
  return (
    <Form mutation={save} onSubmit={save.mutate} buttons={buttons}>
      <fieldset disabled={isReadOnly} className="min-w-0 space-y-4">
        <Card>
          <FieldRow>
            <TextField name="name" label="Name" maxLength={100} placeholder="Services" defaultValue={role?.name} />
            {authorities && (
              <SelectField
                // An authority that was just made joins the options late, and must still be the one that is chosen.
                key={String(authorities.some(({ id }) => id === authority))}
                name="authority_id"
                label="Authority"
                defaultValue={authority}
                options={authorities.map(({ id, name }) => ({ value: id, label: name }))}
              />
            )}
          </FieldRow>
        </Card>
        <Card title="Names that it may sign" aside="Any other name is refused.">
          <DomainsField initial={role?.allowed_domains} />
          <TextArea
            {...several}
            name="allowed_ip_ranges"
            label="IP ranges"
            placeholder="10.0.0.0/8"
            hint="Ranges or single addresses, one to a line."
            defaultValue={role?.allowed_ip_ranges.join('\n')}
          />
          <TextArea
            {...several}
            name="allowed_uris"
            label="URIs"
            placeholder="spiffe://example.com/prod/*"
            hint="One to a line. An ending of /* allows all that is under it."
            defaultValue={role?.allowed_uris.join('\n')}
          />
          <TextArea
            {...several}
            name="allowed_common_names"
            label="Other common names"
            hint="Exact names that are no host's, such as a database user's. One to a line."
            defaultValue={role?.allowed_common_names.join('\n')}
          />
        </Card>
        <Card title="Terms">
          <FieldRow>
            <SpanField
              name="max_lifetime_seconds"
              label="Longest lifetime"
              seconds={role?.max_lifetime_seconds ?? 30 * DAY}
            />
            <SpanField
              name="default_lifetime_seconds"
              label="Default lifetime"
              optional
              seconds={role?.default_lifetime_seconds}
              hint="Left empty, the longest."
            />
          </FieldRow>
          <UsagesField offered={USAGES} chosen={role?.usages} />
          <FieldGroup name="key_types" label="Key types" hint="The first that is ticked is the default.">
            <div className="grid grid-cols-2 gap-y-1 sm:grid-cols-3">
              {keyTypes.map((type) => (
                <Checkbox
                  key={type}
                  name="key_types"
                  value={type}
                  label={KEY_TYPES[type]}
                  defaultChecked={role?.key_types.includes(type) ?? true}
                />
              ))}
            </div>
          </FieldGroup>
        </Card>
      </fieldset>
    </Form>
  );
}
