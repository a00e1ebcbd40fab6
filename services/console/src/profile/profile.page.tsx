import { api } from '#lib/contracts';
import { BadgeCheck, Mail } from 'lucide-react';
import { useAct } from '../api/actions.js';
import { useUser } from '../api/permissions.js';
import { useRead } from '../api/reads.js';
import { ThemeSwitch } from '../app/theme.switch.js';
import { RoleBadges } from '../credentials/role.badges.js';
import { ScopesView } from '../credentials/scopes.field.js';
import { PermissionList } from '../roles/permission.list.js';
import { Badge } from '../ui/badge.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Facts } from '../ui/facts.js';
import { ErrorNotice, Notice } from '../ui/notice.js';
import { Page } from '../ui/page.js';
import { Time } from '../ui/time.js';

export default function ProfilePage() {
  const me = useUser();
  const { data: profile, error, refetch } = useRead(api.auth.profile, {});
  const verify = useAct(api.recovery.requestVerification, { done: ({ email }) => `A link is on its way to ${email}.` });
  const conditional = me.conditional_permissions ?? [];
  const email = (
    <span className="flex flex-wrap items-center gap-x-2">
      {me.email}
      {profile?.email_verified && (
        <Badge tone="good" icon={BadgeCheck}>
          Verified
        </Badge>
      )}
      {profile && !profile.email_verified && <Badge>Not verified</Badge>}
    </span>
  );
  return (
    <Page title="Profile" description="Who you are here, and what you may do.">
      <ErrorNotice error={error} retry={refetch} />
      {profile?.sends_mail && !profile.email_verified && (
        <Notice
          tone="info"
          icon={Mail}
          title="Your email address is not verified."
          action={
            <Button busy={verify.isPending} onClick={() => verify.mutate({})}>
              Send a link
            </Button>
          }
        >
          Single sign-on can find you by it only once it is.
        </Notice>
      )}
      <div className="grid items-start gap-5 lg:grid-cols-[2fr_1fr]">
        <Card title="You">
          <Facts
            facts={[
              ['Name', me.name],
              ['Email', email],
              ['Roles', <RoleBadges names={me.roles} />],
              profile && ['Account', profile.account_name],
              profile && ['Joined', <Time at={profile.created_at} />],
              ['User id', <code className="text-xs select-all">{me.id}</code>],
              ['Account id', <code className="text-xs select-all">{me.account_id}</code>],
            ]}
          />
        </Card>
        <Card title="Appearance">
          <ThemeSwitch />
          <p className="text-sm text-muted">This browser remembers your choice.</p>
        </Card>
      </div>
      <Card title="What you may do">
        <p className="text-sm text-muted">All that your roles, groups and policies come to.</p>
        <ScopesView label="Your permissions" scopes={me.permissions.filter((each) => !each.startsWith('plan.'))} />
      </Card>
      {conditional.length > 0 && (
        <Card title="For some resources only">
          <p className="text-sm text-muted">A policy decides these for each resource.</p>
          <PermissionList permissions={conditional} />
        </Card>
      )}
    </Page>
  );
}
