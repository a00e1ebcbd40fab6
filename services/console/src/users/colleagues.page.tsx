import { api } from '#lib/contracts';
import { useList } from '../api/reads.js';
import { Filters, SearchFilter, useParam } from '../ui/filters.js';
import { ListTable } from '../ui/list.table.js';
import { Page } from '../ui/page.js';
import { userColumns } from './columns.js';
import { NoMatch } from './found.js';

export default function ColleaguesPage() {
  const [q] = useParam('q');
  return (
    <Page title="Colleagues" description="Who is in your account, and whom to ask for access.">
      <Filters>
        <SearchFilter label="Search colleagues" />
      </Filters>
      <ListTable
        label="Colleagues"
        query={useList(api.users.list, { q: q?.slice(0, 254) }, { keep: true })}
        keyOf={({ id }) => id}
        columns={userColumns()}
        empty={<NoMatch noun="colleague" />}
      />
    </Page>
  );
}
