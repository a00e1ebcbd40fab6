import { api, type User } from '#lib/contracts';
import { ScrollText, VenetianMask } from 'lucide-react';
import { useParams } from 'react-router';
import { ImpersonateDialog } from '../acting/impersonate.dialog.js';
import { useCan, useUser } from '../api/permissions.js';
import { useRead } from '../api/reads.js';
import { AttributesCard } from '../policies/attributes.card.js';
import { Button, LinkButton } from '../ui/button.js';
import { useParam } from '../ui/filters.js';
import { words } from '../ui/format.js';
import { Page } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import { Tabs } from '../ui/tabs.js';
import { type DialogSlot, useDialog } from '../ui/use-dialog.js';
import { UserStatus } from './badges.js';
import { Overview } from './overview.view.js';
import { PermissionsView } from './permissions.view.js';
import { useAdministration } from './use-administration.js';

export default function UserPage() {
  const { id = '' } = useParams();
  const [can, dialog] = [useCan(), useDialog()];
  const query = useRead(api.users.get, { id });
  const user = query.data;
  const more = [
    ...(can(api.roles.list) || can(api.policies.permissionsOf) ? ['permissions'] : []),
    ...(can(api.policies.attributes) ? ['attributes'] : []),
  ];
  const [tab = ''] = useParam('tab', more);
  const tabs = ['', ...more].map((value) => ({ value, label: words(value || 'overview') }));
  return (
    <Page
      title={user?.name ?? 'User'}
      back={{ to: '/access/users', label: 'Users' }}
      description={
        user && (
          <span className="flex flex-wrap items-center gap-2 wrap-anywhere">
            {user.email} <UserStatus status={user.status} />
          </span>
        )
      }
      actions={user && <Actions user={user} dialog={dialog} />}
    >
      {more.length > 0 && <Tabs label="About the user" param="tab" current={tab} tabs={tabs} />}
      <Loaded query={query}>
        {(shown) => (
          <>
            {tab === '' && <Overview user={shown} dialog={dialog} />}
            {tab === 'permissions' && <PermissionsView user={shown} />}
            {tab === 'attributes' && <AttributesCard id={id} />}
          </>
        )}
      </Loaded>
      {dialog.shown}
    </Page>
  );
}

function Actions({ user, dialog }: { user: User; dialog: DialogSlot }) {
  const [can, me] = [useCan(), useUser()];
  const { activate, suspend } = useAdministration(dialog)(user);
  const turn = activate || suspend;
  return (
    <>
      {can(api.audit.list) && (
        <LinkButton to={`/access/audit?actor_id=${user.id}`} icon={ScrollText}>
          Activity
        </LinkButton>
      )}
      {can(api.impersonations.start) && user.id !== me.id && user.status === 'active' && (
        <Button
          icon={VenetianMask}
          onClick={() => dialog.open(<ImpersonateDialog user={user} onClose={dialog.close} />)}
        >
          Impersonate
        </Button>
      )}
      {turn && (
        <Button variant={suspend ? 'danger' : 'primary'} onClick={turn.onSelect}>
          {turn.label}
        </Button>
      )}
    </>
  );
}
