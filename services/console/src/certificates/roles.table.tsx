import { api } from '#lib/contracts';
import { FileBadge, Plus, ScrollText, Trash2 } from 'lucide-react';
import { useNavigate } from 'react-router';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useList } from '../api/reads.js';
import { span } from '../secrets/span.js';
import { LinkButton } from '../ui/button.js';
import { capitalized } from '../ui/format.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Empty } from '../ui/states.js';
import type { Column } from '../ui/table.js';
import { useDialog } from '../ui/use-dialog.js';
import { AuthorityName } from './certificate.parts.js';
import { allowedBy, type Role, rolePath } from './terms.js';

const COLUMNS: Column<Role>[] = [
  {
    heading: 'Role',
    cell: (role) => (
      <RowTitle to={rolePath(role)} name={role.name}>
        Allows {allowedBy(role).join(', ') || 'no name yet'}
      </RowTitle>
    ),
  },
  { heading: 'Authority', minor: true, cell: ({ authority_id }) => <AuthorityName id={authority_id} /> },
  { heading: 'Used as', minor: true, tight: true, cell: ({ usages }) => capitalized(usages.join(', ')) },
  { heading: 'Longest', tight: true, cell: ({ max_lifetime_seconds }) => span(max_lifetime_seconds) },
];

export function NewRoleButton({ authority }: { authority?: string }) {
  return (
    useCan()(api.certificateRoles.create) && (
      <LinkButton
        to={`/secrets/certificate-roles/new${authority ? `?authority=${authority}` : ''}`}
        variant="primary"
        icon={Plus}
      >
        New role
      </LinkButton>
    )
  );
}

export function RolesTable({ authority }: { authority?: string }) {
  const can = useCan();
  const dialog = useDialog();
  const navigate = useNavigate();
  const roles = useList(api.certificateRoles.list, { authority_id: authority });
  const remove = ({ id, name }: Role): void =>
    dialog.confirm({
      title: `Remove ${name}?`,
      description:
        'Nothing more can be signed with it. Its certificates stay valid and can be revoked, but not renewed.',
      submit: 'Remove',
      work: () => client.certificateRoles.remove({ id }),
      changes: [api.certificateRoles.remove, api.certificates.list],
      done: `${name} removed.`,
    });
  const menu = (role: Role) => [
    can(api.certificates.issue, role) && {
      label: 'New certificate',
      icon: Plus,
      onSelect: () => void navigate(`/secrets/certificates/new?role=${role.id}`),
    },
    can(api.certificates.list) && {
      label: 'See its certificates',
      icon: FileBadge,
      onSelect: () => void navigate(`/secrets/certificates?role=${role.id}`),
    },
    can(api.certificateRoles.remove, role) && {
      label: 'Remove',
      icon: Trash2,
      danger: true,
      onSelect: () => remove(role),
    },
  ];
  return (
    <>
      <ListTable
        label="Roles"
        query={roles}
        columns={COLUMNS.filter(({ heading }) => !authority || heading !== 'Authority')}
        keyOf={({ id }) => id}
        nameOf={({ name }) => name}
        menu={menu}
        empty={
          <Empty icon={ScrollText} title="No roles yet">
            An authority signs nothing until a role says which names it may sign.
          </Empty>
        }
      />
      {dialog.shown}
    </>
  );
}
