import { api } from '#lib/contracts';
import { FileBadge, Plus, SearchX } from 'lucide-react';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useAll, useList } from '../api/reads.js';
import { When } from '../secrets/when.js';
import type { Bulk } from '../ui/bulk.js';
import { LinkButton } from '../ui/button.js';
import { None } from '../ui/facts.js';
import { Filters, SearchFilter, SelectFilter, useParam } from '../ui/filters.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Page } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import type { Column } from '../ui/table.js';
import { useDialog } from '../ui/use-dialog.js';
import { REVOKING } from './certificate.dialogs.js';
import { AuthorityName, RoleName, StatusBadge } from './certificate.parts.js';
import { NextStep } from './next-step.js';
import { type Certificate, certificatePath, namesOf, titleOf } from './terms.js';
import { useCertificateActions } from './use-certificate-actions.js';

const STATUSES = {
  valid: { label: 'Valid', filters: { status: 'valid' } },
  week: { label: 'To renew within 7 days', filters: { expires_within_days: 7 } },
  month: { label: 'To renew within 30 days', filters: { expires_within_days: 30 } },
  expired: { label: 'Expired', filters: { status: 'expired' } },
  revoked: { label: 'Revoked', filters: { status: 'revoked' } },
} as const;

const SERIAL = /^[\da-f]{2}(:?[\da-f]{2}){11,19}$/i;

const COLUMNS: Column<Certificate>[] = [
  {
    heading: 'Name',
    cell: (row) => (
      <RowTitle to={certificatePath(row)} name={titleOf(row)}>
        {namesOf(row).slice(1).join(', ')}
      </RowTitle>
    ),
  },
  { heading: 'Status', cell: (row) => <StatusBadge certificate={row} /> },
  { heading: 'Authority', minor: true, cell: ({ authority_id }) => <AuthorityName id={authority_id} /> },
  { heading: 'Role', minor: true, cell: ({ role_id }) => <RoleName id={role_id} /> },
  {
    heading: 'Expires',
    minor: true,
    tight: true,
    cell: ({ status, not_after }) => (status === 'revoked' ? <None /> : <When at={not_after} />),
  },
];

const changes = [api.certificates.list];
const optionsOf = (rows: { id: string; name: string }[]) => rows.map(({ id, name }) => ({ value: id, label: name }));

export default function CertificatesPage() {
  const can = useCan();
  const dialog = useDialog();
  const menu = useCertificateActions(dialog);
  const [q] = useParam('q');
  const [status] = useParam('status', Object.keys(STATUSES) as (keyof typeof STATUSES)[]);
  const [authority_id] = useParam('authority');
  const [role_id] = useParam('role');
  const authorities = useAll(api.certificateAuthorities.list, {}).data ?? [];
  const roles = useAll(api.certificateRoles.list, {}).data ?? [];
  const filters = {
    authority_id,
    role_id,
    ...(q && SERIAL.test(q) ? { serial_number: q } : { q }),
    ...(status && STATUSES[status].filters),
  };
  const certificates = useList(api.certificates.list, filters, { keep: true });

  const actions: Bulk<Certificate>['actions'] = [
    can(api.certificates.renew) && {
      label: 'Renew',
      done: 'Renewed',
      changes,
      each: ({ id }) => client.certificates.renew({ id }),
    },
    can(api.certificates.revoke) && {
      label: 'Revoke',
      done: 'Revoked',
      warning: REVOKING,
      changes,
      each: ({ id }) => client.certificates.revoke({ id }),
    },
  ];
  const empty = [q, status, authority_id, role_id].some(Boolean) ? (
    <Empty icon={SearchX} title="No certificate matches">
      Try other filters.
    </Empty>
  ) : (
    <Empty icon={FileBadge} title="No certificates yet" action={<NextStep />}>
      An authority signs them, within the bounds of a role.
    </Empty>
  );
  const issue = can(api.certificates.issue) && (
    <LinkButton to={`/secrets/certificates/new${role_id ? `?role=${role_id}` : ''}`} variant="primary" icon={Plus}>
      New certificate
    </LinkButton>
  );
  return (
    <Page title="Certificates" description="For mutual TLS between your services and hosts." actions={issue}>
      <Filters>
        <SearchFilter label="Search by name or serial number" />
        <SelectFilter
          param="status"
          label="Status"
          any="Any status"
          options={Object.entries(STATUSES).map(([value, { label }]) => ({ value, label }))}
        />
        {authorities.length > 0 && (
          <SelectFilter param="authority" label="Authority" any="Any authority" options={optionsOf(authorities)} />
        )}
        {roles.length > 0 && <SelectFilter param="role" label="Role" any="Any role" options={optionsOf(roles)} />}
      </Filters>
      <ListTable
        label="Certificates"
        query={certificates}
        columns={COLUMNS}
        keyOf={({ id }) => id}
        nameOf={titleOf}
        menu={menu}
        bulk={{ noun: 'certificate', actions }}
        empty={empty}
      />
      {dialog.shown}
    </Page>
  );
}
