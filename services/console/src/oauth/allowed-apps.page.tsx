import { api, type OauthApp } from '#lib/contracts';
import { AppWindow } from 'lucide-react';
import { client } from '../api/client.js';
import { useList } from '../api/reads.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Page } from '../ui/page.js';
import { Empty, Loaded, More } from '../ui/states.js';
import { Time } from '../ui/time.js';
import { useDialog } from '../ui/use-dialog.js';
import { ScopeList } from './scope.list.js';

function AppCard({ app: { name, scopes, allowed_at, last_used_at }, onRevoke }: { app: OauthApp; onRevoke(): void }) {
  return (
    <Card title={name} aside={<Button onClick={onRevoke}>Revoke</Button>}>
      <ScopeList scopes={scopes.map((scope) => ({ scope, held: 'all' }))} />
      <p className="text-sm text-muted">
        Allowed <Time at={allowed_at} />, last used <Time at={last_used_at} />
      </p>
    </Card>
  );
}

export default function AllowedAppsPage() {
  const apps = useList(api.oauthApps.list, {});
  const dialog = useDialog();
  const revoke = ({ id, name }: OauthApp) =>
    dialog.confirm({
      title: `Revoke ${name}?`,
      description: 'Its access ends at once, and so does any work that it started. You can allow it again later.',
      submit: 'Revoke access',
      work: () => client.oauthApps.revoke({ id }),
      changes: [api.oauthApps.revoke],
      done: `${name} is revoked.`,
    });
  return (
    <Page title="Allowed apps" description="The apps that you have let use Retinue as you.">
      <Loaded query={apps}>
        {(items) =>
          items.length > 0 ? (
            items.map((app) => <AppCard key={app.id} app={app} onRevoke={() => revoke(app)} />)
          ) : (
            <Empty icon={AppWindow} title="No app uses Retinue as you">
              An app appears here when you sign in to it with Retinue.
            </Empty>
          )
        }
      </Loaded>
      <More query={apps} />
      {dialog.shown}
    </Page>
  );
}
