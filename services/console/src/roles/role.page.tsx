import { api, type Role } from '#lib/contracts';
import { Check, LoaderCircle, Lock } from 'lucide-react';
import { Link, useParams } from 'react-router';
import { useCan, useUser } from '../api/permissions.js';
import { useAll, useRead } from '../api/reads.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { useParam } from '../ui/filters.js';
import { Menu } from '../ui/menu.js';
import { Notice } from '../ui/notice.js';
import { Page } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import { Tabs } from '../ui/tabs.js';
import { type DialogSlot, useDialog } from '../ui/use-dialog.js';
import { useLeave } from '../ui/use-leave.js';
import { inheritedBy } from './ancestry.js';
import { Holders } from './holders.view.js';
import { KindBadge } from './kind.badge.js';
import { PermissionGrid } from './permission-grid.js';
import { PermissionList } from './permission.list.js';
import { useRoleEdits } from './role-edits.js';
import { ParentsDialog, useRoleActions } from './role.dialogs.js';

const TABS = [
  { value: '', label: 'Permissions' },
  { value: 'holders', label: 'Holders' },
];

export default function RolePage() {
  const { id = '' } = useParams();
  const [can, dialog] = [useCan(), useDialog()];
  const query = useRead(api.roles.get, { id });
  const role = query.data;
  const hasHolders = role?.kind !== 'plan' && can(api.users.list);
  const [tab = ''] = useParam('tab', hasHolders ? ['holders'] : []);
  const actionsOn = useRoleActions(dialog, useLeave('/access/roles'));
  const { duplicate, edit, remove } = role ? actionsOn(role) : {};
  return (
    <Page
      title={role?.name ?? 'Role'}
      back={{ to: '/access/roles', label: 'Roles' }}
      description={
        role && (
          <span className="flex flex-wrap items-center gap-2 wrap-anywhere">
            <KindBadge kind={role.kind} /> {role.description}
          </span>
        )
      }
      actions={
        <>
          {duplicate && (
            <Button icon={duplicate.icon} onClick={duplicate.onSelect}>
              Duplicate
            </Button>
          )}
          <Menu label="More actions" items={[edit, remove]} />
        </>
      }
    >
      {hasHolders && <Tabs label="About the role" param="tab" current={tab} tabs={TABS} />}
      <Loaded query={query}>
        {(shown) => {
          if (shown.kind === 'plan') return <Entitlements role={shown} />;
          return tab ? <Holders role={shown} dialog={dialog} /> : <Matrix key={id} role={shown} dialog={dialog} />;
        }}
      </Loaded>
      {dialog.shown}
    </Page>
  );
}

function Entitlements({ role }: { role: Role }) {
  return (
    <Card title="Entitlements">
      <p className="text-sm text-muted">
        Everyone in the account holds this role. It follows the plan, and allows no action by itself.
      </p>
      <PermissionList permissions={role.permissions} />
    </Card>
  );
}

function Matrix({ role, dialog }: { role: Role; dialog: DialogSlot }) {
  const [can, me] = [useCan(), useUser()];
  const roles = useAll(api.roles.list, {}).data ?? [];
  const edits = useRoleEdits(role.id);
  const isEditable = role.kind === 'custom' && can(api.roles.update, role);
  return (
    <>
      {role.kind === 'system' ? (
        <Notice tone="neutral" icon={Lock} title="System roles are locked.">
          Retinue keeps them up to date. To change one, duplicate it, or make a role that inherits from it.
        </Notice>
      ) : (
        <div className="flex flex-wrap items-center gap-x-2 gap-y-1 text-sm">
          <span className="text-muted">{role.inherits.length > 0 ? 'Inherits from' : 'Inherits from no role'}</span>
          {role.inherits.map((id) => {
            const parent = roles.find((each) => each.id === id);
            return parent ? (
              <Link key={id} to={`/access/roles/${id}`} className="link py-0.5 wrap-anywhere">
                {parent.name}
              </Link>
            ) : (
              <span key={id}>another role</span>
            );
          })}
          {isEditable && (
            <>
              <Button onClick={() => dialog.open(<ParentsDialog role={role} onClose={dialog.close} />)}>Change</Button>
              <span role="status" className="flex items-center gap-1.5 text-muted sm:ml-auto">
                {edits.isSaving ? <LoaderCircle className="animate-spin" /> : <Check />}
                {edits.isSaving ? 'Saving' : 'Each change is saved at once'}
              </span>
            </>
          )}
        </div>
      )}
      <PermissionGrid
        label={`Permissions of ${role.name}`}
        value={edits.permissions}
        onChange={(_, edit) => edits.push(edit)}
        within={me.permissions}
        inherited={inheritedBy(role.inherits, roles, role.inherited_permissions)}
        readOnly={!isEditable}
        isLive
      />
    </>
  );
}
