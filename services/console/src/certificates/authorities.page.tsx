import { api } from '#lib/contracts';
import { Landmark, Plus } from 'lucide-react';
import { useCan } from '../api/permissions.js';
import { useList } from '../api/reads.js';
import { Badge } from '../ui/badge.js';
import { Button } from '../ui/button.js';
import { None } from '../ui/facts.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Page } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import type { Column } from '../ui/table.js';
import { Time } from '../ui/time.js';
import { useDialog } from '../ui/use-dialog.js';
import { AuthorityDialog } from './authority.dialog.js';
import { type Authority, authorityPath, KEY_TYPES } from './terms.js';

const COLUMNS: Column<Authority>[] = [
  {
    heading: 'Name',
    cell: (row) => (
      <RowTitle
        to={authorityPath(row)}
        name={row.name}
        badges={row.root.state === 'expired' && <Badge tone="bad">Expired</Badge>}
      />
    ),
  },
  { heading: 'Key', minor: true, cell: ({ key_type }) => KEY_TYPES[key_type] },
  {
    heading: 'Signs with',
    minor: true,
    cell: ({ intermediate }) =>
      intermediate ? (
        <>
          Intermediate {intermediate.generation}, until <Time at={intermediate.not_after} />
        </>
      ) : (
        <None>Nothing</None>
      ),
  },
  { heading: 'Root expires', tight: true, cell: ({ root }) => <Time at={root.not_after} /> },
];

export default function AuthoritiesPage() {
  const dialog = useDialog();
  const authorities = useList(api.certificateAuthorities.list, {});
  const add = useCan()(api.certificateAuthorities.create) && (
    <Button variant="primary" icon={Plus} onClick={() => dialog.open(<AuthorityDialog onClose={dialog.close} />)}>
      New authority
    </Button>
  );
  return (
    <Page
      title="Certificate authorities"
      description="Your own roots of trust, with their keys in the vault."
      actions={add}
    >
      <ListTable
        label="Authorities"
        query={authorities}
        columns={COLUMNS}
        keyOf={({ id }) => id}
        empty={
          <Empty icon={Landmark} title="No authorities yet">
            Make one, give it a role, and it signs certificates by which your services know each other.
          </Empty>
        }
      />
      {dialog.shown}
    </Page>
  );
}
