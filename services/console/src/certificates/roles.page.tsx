import { Page } from '../ui/page.js';
import { NewRoleButton, RolesTable } from './roles.table.js';

export default function RolesPage() {
  return (
    <Page
      title="Certificate roles"
      description="Each bounds the names, keys and lifetimes that an authority signs."
      actions={<NewRoleButton />}
    >
      <RolesTable />
    </Page>
  );
}
