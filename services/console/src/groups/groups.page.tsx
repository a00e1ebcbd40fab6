import { api } from '#lib/contracts';
import { Plus, Users } from 'lucide-react';
import { useCan } from '../api/permissions.js';
import { useAll } from '../api/reads.js';
import { Button } from '../ui/button.js';
import { Filters, SearchFilter, useParam } from '../ui/filters.js';
import { number } from '../ui/format.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Page } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import { useDialog } from '../ui/use-dialog.js';
import { RoleNames } from '../users/badges.js';
import { arranged, mentions, NoMatch } from '../users/found.js';
import { GroupDialog, useGroupMenu } from './group.dialog.js';

export default function GroupsPage() {
  const [can, dialog, [q]] = [useCan(), useDialog(), useParam('q')];
  const menu = useGroupMenu(dialog);
  const groups = arranged(useAll(api.groups.list, {}), (all) =>
    all
      .filter(({ name, description, roles }) => mentions(q, name, description, ...roles.map((role) => role.name)))
      .sort((a, b) => a.name.localeCompare(b.name)),
  );
  return (
    <Page
      title="Groups"
      description="Teams whose members hold the same roles."
      actions={
        can(api.groups.create) && (
          <Button variant="primary" icon={Plus} onClick={() => dialog.open(<GroupDialog onClose={dialog.close} />)}>
            New group
          </Button>
        )
      }
    >
      <Filters>
        <SearchFilter label="Search groups" />
      </Filters>
      <ListTable
        label="Groups"
        query={groups}
        keyOf={({ id }) => id}
        nameOf={({ name }) => name}
        columns={[
          {
            heading: 'Group',
            cell: ({ id, name, description }) => (
              <RowTitle to={`/access/groups/${id}`} name={name}>
                {description}
              </RowTitle>
            ),
          },
          { heading: 'Roles', minor: true, cell: ({ roles }) => <RoleNames names={roles.map(({ name }) => name)} /> },
          { heading: 'Members', numeric: true, tight: true, cell: ({ member_count }) => number(member_count) },
        ]}
        menu={menu}
        empty={
          q ? (
            <NoMatch noun="group" />
          ) : (
            <Empty icon={Users} title="No groups yet">
              Give roles to a group once, and everyone who joins it holds them.
            </Empty>
          )
        }
      />
      {dialog.shown}
    </Page>
  );
}
