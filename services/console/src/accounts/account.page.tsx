import { api } from '#lib/contracts';
import { Ban, CircleCheck, VenetianMask } from 'lucide-react';
import { useParams } from 'react-router';
import { ImpersonateDialog } from '../acting/impersonate.dialog.js';
import { useCan, useUser } from '../api/permissions.js';
import { useRead } from '../api/reads.js';
import { AccountBilling } from '../revenue/account-billing.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Facts } from '../ui/facts.js';
import { number } from '../ui/format.js';
import { Page } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import { Time } from '../ui/time.js';
import { useDialog } from '../ui/use-dialog.js';
import { AccountBadges } from './account.badges.js';
import { askToActivate, askToSuspend } from './suspension.js';

export default function AccountPage() {
  const { id = '' } = useParams();
  const can = useCan();
  const isOwn = useUser().account_id === id;
  const dialog = useDialog();
  const query = useRead(api.adminAccounts.get, { id });
  const account = query.data;
  const founder = account?.status === 'active' && !isOwn && account.founder_email;
  const actions = account && (
    <>
      {founder && can(api.impersonations.startAnywhere) && (
        <Button
          icon={VenetianMask}
          onClick={() => dialog.open(<ImpersonateDialog user={{ email: founder }} onClose={dialog.close} />)}
        >
          Act as the founder
        </Button>
      )}
      {account.status === 'active' && !account.is_first && !isOwn && can(api.adminAccounts.suspend) && (
        <Button variant="danger" icon={Ban} onClick={() => askToSuspend(dialog, account)}>
          Suspend
        </Button>
      )}
      {account.status === 'suspended' && can(api.adminAccounts.activate) && (
        <Button variant="primary" icon={CircleCheck} onClick={() => askToActivate(dialog, account)}>
          Activate
        </Button>
      )}
    </>
  );
  return (
    <Page title={account?.name ?? 'Account'} back={{ to: '/system/accounts', label: 'Accounts' }} actions={actions}>
      <Loaded query={query}>
        {(account) => (
          <Card title="Account" aside={<AccountBadges account={account} />}>
            <Facts
              facts={[
                ['Founder', account.founder_email],
                ['Users', number(account.user_count)],
                ['Made', <Time at={account.created_at} />],
                account.suspended_at !== null && ['Suspended', <Time at={account.suspended_at} />],
                ['Id', <code className="text-xs">{account.id}</code>],
              ]}
            />
          </Card>
        )}
      </Loaded>
      {account && <AccountBilling accountId={id} />}
      {dialog.shown}
    </Page>
  );
}
