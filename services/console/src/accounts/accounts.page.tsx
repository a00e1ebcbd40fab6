import { api } from '#lib/contracts';
import { Ban, Building2, CircleCheck, Plus } from 'lucide-react';
import { useCan, useUser } from '../api/permissions.js';
import { useList } from '../api/reads.js';
import { Button } from '../ui/button.js';
import { Filters, SearchFilter, SelectFilter, useParam } from '../ui/filters.js';
import { number, optionsOf } from '../ui/format.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Page } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import { Time } from '../ui/time.js';
import { useDialog } from '../ui/use-dialog.js';
import { AccountBadges } from './account.badges.js';
import { FounderDialog } from './founder.dialog.js';
import { askToActivate, askToSuspend } from './suspension.js';

const STATUSES = ['active', 'suspended'] as const;

export default function AccountsPage() {
  const can = useCan();
  const { account_id: own } = useUser();
  const dialog = useDialog();
  const [q] = useParam('q');
  const [status] = useParam('status', STATUSES);
  const accounts = useList(api.adminAccounts.list, { q, status }, { keep: true });
  const invite = can(api.invitations.inviteFounder) && (
    <Button variant="primary" icon={Plus} onClick={() => dialog.open(<FounderDialog onClose={dialog.close} />)}>
      New account
    </Button>
  );
  return (
    <Page
      title="Accounts"
      description="Every account on this installation. Each has its own people, agents and credits."
      actions={invite}
    >
      <Filters>
        <SearchFilter label="Search by name or email" />
        <SelectFilter param="status" label="Status" any="Any status" options={optionsOf(STATUSES)} />
      </Filters>
      <ListTable
        label="Accounts"
        query={accounts}
        keyOf={({ id }) => id}
        nameOf={({ name }) => name}
        columns={[
          {
            heading: 'Account',
            cell: (account) => (
              <RowTitle
                to={`/system/accounts/${account.id}`}
                name={account.name}
                badges={<AccountBadges account={account} />}
              >
                {account.founder_email}
              </RowTitle>
            ),
          },
          { heading: 'Users', numeric: true, cell: ({ user_count }) => number(user_count) },
          {
            heading: 'Made',
            numeric: true,
            minor: true,
            cell: ({ created_at }) => <Time at={created_at} className="text-muted" />,
          },
        ]}
        menu={(account) => [
          account.status === 'active' &&
            !account.is_first &&
            account.id !== own &&
            can(api.adminAccounts.suspend) && {
              label: 'Suspend',
              icon: Ban,
              danger: true,
              onSelect: () => askToSuspend(dialog, account),
            },
          account.status === 'suspended' &&
            can(api.adminAccounts.activate) && {
              label: 'Activate',
              icon: CircleCheck,
              onSelect: () => askToActivate(dialog, account),
            },
        ]}
        empty={
          <Empty icon={Building2} title="No account matches">
            Try another name, address or status.
          </Empty>
        }
      />
      {dialog.shown}
    </Page>
  );
}
