import { api } from '#lib/contracts';
import { Handshake, VenetianMask } from 'lucide-react';
import { useCan } from '../api/permissions.js';
import { useList } from '../api/reads.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Filters, SelectFilter, useParam } from '../ui/filters.js';
import { Page } from '../ui/page.js';
import { Empty, Loaded, More } from '../ui/states.js';
import { Tabs } from '../ui/tabs.js';
import { useDialog } from '../ui/use-dialog.js';
import { ImpersonateDialog } from './impersonate.dialog.js';
import { STATUS_FILTER } from './mandate.js';
import { MandateTable } from './mandate.table.js';

const ENDING = { delegation: api.delegations.revoke, impersonation: api.impersonations.end };

const IMPERSONATIONS = {
  value: '',
  label: 'Impersonations',
  list: api.impersonations.list,
  icon: VenetianMask,
  about: 'An administrator can act as a user for up to four hours, to see what they see. The user is shown why.',
};
const DELEGATIONS = {
  value: 'delegations',
  label: 'Delegations',
  list: api.delegations.list,
  icon: Handshake,
  about: 'From their profile, a user can let someone in another account act for them, with chosen permissions.',
};

export default function ActingPage() {
  const can = useCan();
  const [chosen] = useParam('tab');
  const [status] = useParam('status', ['all'] as const);
  const tabs = [IMPERSONATIONS, DELEGATIONS].filter(({ list }) => can(list));
  const tab = tabs.find(({ value }) => value === chosen) ?? tabs[0] ?? IMPERSONATIONS;
  const query = useList(tab.list, { status });
  const dialog = useDialog();
  return (
    <Page
      title="Acting for others"
      description="Who acts in the name of this account’s users, and for whom they act."
      actions={
        (can(api.impersonations.start) || can(api.impersonations.startAnywhere)) && (
          <Button icon={VenetianMask} onClick={() => dialog.open(<ImpersonateDialog onClose={dialog.close} />)}>
            Act as a user
          </Button>
        )
      }
    >
      <Tabs label="Kind" param="tab" current={tab.value} tabs={tabs} />
      <Filters>
        <SelectFilter {...STATUS_FILTER} />
      </Filters>
      <Loaded query={query}>
        {(rows) =>
          rows.length > 0 ? (
            <Card flush>
              <MandateTable label={tab.label} rows={rows} names="both" ending={ENDING} dialog={dialog} />
            </Card>
          ) : (
            <Empty
              icon={tab.icon}
              title={`No ${tab.label.toLowerCase()} ${status ? 'in the last 90 days' : 'are in force'}`}
            >
              {tab.about}
            </Empty>
          )
        }
      </Loaded>
      <More query={query} />
      {dialog.shown}
    </Page>
  );
}
