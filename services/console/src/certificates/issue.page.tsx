import { api, type CertificateKeyType, type CertificateUsage } from '#lib/contracts';
import { ScrollText } from 'lucide-react';
import { useNavigate } from 'react-router';
import { useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useAll } from '../api/reads.js';
import { secondsIn, SpanField } from '../secrets/span.field.js';
import { span } from '../secrets/span.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Choice } from '../ui/choice.js';
import { FieldRow, SelectField, TextArea, TextField } from '../ui/fields.js';
import { useParam } from '../ui/filters.js';
import { Form, type Values } from '../ui/form.js';
import { Page } from '../ui/page.js';
import { Empty, Loaded } from '../ui/states.js';
import { linesIn, listIn } from '../ui/values.js';
import { UsagesField } from './certificate.parts.js';
import { csrIn, CsrField } from './csr.field.js';
import { type Issued, IssuedDialog } from './issued.dialog.js';
import { NextStep } from './next-step.js';
import { ALL_KEY_TYPES, allowedBy, certificatePath, keyTypeOptions, type Role, USAGES } from './terms.js';

async function sign(value: Values): Promise<Issued> {
  const terms = {
    id: value('id').trim(),
    lifetime_seconds: secondsIn(value, 'lifetime_seconds'),
    usages: value.data.getAll('usages') as CertificateUsage[],
  };
  if (value.data.has('csr')) return client.certificates.sign({ ...terms, csr: await csrIn(value) });
  return client.certificates.issue({
    ...terms,
    common_name: value('common_name').trim() || undefined,
    dns_names: listIn(value('dns_names')),
    ip_addresses: listIn(value('ip_addresses')),
    uris: linesIn(value('uris')),
    key_type: value('key_type') as CertificateKeyType,
  });
}

/** Only the kinds of name that the role can allow, if it is known. */
function NameFields({ role }: { role?: Role }) {
  const several = { optional: true, mono: true, rows: 2, hint: 'One to a line.' };
  return (
    <>
      <TextField name="common_name" label="Common name" optional mono hint="Left empty, the first DNS name." />
      {role?.allowed_domains.length !== 0 && <TextArea {...several} name="dns_names" label="DNS names" />}
      {role?.allowed_ip_ranges.length !== 0 && <TextArea {...several} name="ip_addresses" label="IP addresses" />}
      {role?.allowed_uris.length !== 0 && <TextArea {...several} name="uris" label="URIs" />}
    </>
  );
}

/** Without `roles`, the user may sign with a role and not read it, and so names it by its id. */
function IssueForm({ roles }: { roles?: Role[] }) {
  const can = useCan();
  const navigate = useNavigate();
  const [roleId, setRoleId] = useParam('role');
  const [from, setFrom] = useParam('from', ['csr']);
  const authorities = useAll(api.certificateAuthorities.list, {}).data;
  const role = roles?.find(({ id }) => id === roleId) ?? roles?.[0];
  const issue = useWork(sign, { also: [api.certificates.list], inForm: true });
  const labelOf = ({ name, authority_id }: Role): string =>
    [name, authorities?.find(({ id }) => id === authority_id)?.name].filter(Boolean).join(', of ');
  function leave(): void {
    if (issue.data && can(api.certificates.get, issue.data)) void navigate(certificatePath(issue.data));
    issue.reset();
  }
  const button = (
    <Button type="submit" variant="primary" busy={issue.isPending}>
      {from ? 'Sign the request' : 'Issue the certificate'}
    </Button>
  );
  return (
    <>
      <Form mutation={issue} onSubmit={issue.mutate} buttons={button}>
        <Card>
          {roles && role ? (
            <SelectField
              name="id"
              label="Role"
              options={roles.map((each) => ({ value: each.id, label: labelOf(each) }))}
              value={role.id}
              onChange={({ target }) => setRoleId(target.value)}
              hint={`It allows ${allowedBy(role).join(', ') || 'no name yet'}.`}
            />
          ) : (
            <TextField name="id" label="The role's id" mono defaultValue={roleId} />
          )}
          <div role="radiogroup" aria-label="Key" className="grid gap-2 sm:grid-cols-2">
            <Choice name="from" heading="Make a key for me" checked={!from} onChange={() => setFrom(undefined)}>
              You get the private key once.
            </Choice>
            <Choice name="from" heading="Sign my request" checked={Boolean(from)} onChange={() => setFrom('csr')}>
              The private key never leaves its host.
            </Choice>
          </div>
          {from ? <CsrField hint="Only its key and its names are used." /> : <NameFields role={role} />}
        </Card>
        <Card key={role?.id} title="Terms">
          <FieldRow>
            <SpanField
              name="lifetime_seconds"
              label="Lifetime"
              optional={!role}
              seconds={role && (role.default_lifetime_seconds ?? role.max_lifetime_seconds)}
              hint={role && `At most ${span(role.max_lifetime_seconds)}.`}
            />
            {!from && (
              <SelectField
                name="key_type"
                label="Key type"
                options={keyTypeOptions(role?.key_types ?? ALL_KEY_TYPES)}
              />
            )}
          </FieldRow>
          <UsagesField offered={role?.usages ?? USAGES} />
        </Card>
      </Form>
      {issue.data && <IssuedDialog issued={issue.data} onClose={leave} />}
    </>
  );
}

export default function IssuePage() {
  const can = useCan();
  const roles = useAll(api.certificateRoles.list, {});
  function form(all: Role[]) {
    const usable = all.filter((role) => can(api.certificates.issue, role));
    if (usable.length > 0) return <IssueForm roles={usable} />;
    return (
      <Empty icon={ScrollText} title="There is no role to sign with" action={<NextStep />}>
        A role says which names an authority may sign, and for how long.
      </Empty>
    );
  }
  return (
    <Page
      narrow
      title="New certificate"
      back={can(api.certificates.list) ? { to: '/secrets/certificates', label: 'Certificates' } : undefined}
    >
      {can(api.certificateRoles.list) ? <Loaded query={roles}>{form}</Loaded> : <IssueForm />}
    </Page>
  );
}
