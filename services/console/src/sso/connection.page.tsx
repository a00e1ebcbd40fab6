import { api, type SsoConnection } from '#lib/contracts';
import { CircleCheck, CircleX, Pencil, Stethoscope } from 'lucide-react';
import { useParams } from 'react-router';
import { useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useRead } from '../api/reads.js';
import { StandingBadge } from '../credentials/columns.js';
import { Badge } from '../ui/badge.js';
import { Button, LinkButton } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { words } from '../ui/format.js';
import { Menu } from '../ui/menu.js';
import { Page } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import { useDialog } from '../ui/use-dialog.js';
import { useLeave } from '../ui/use-leave.js';
import { CONNECTIONS, PROTOCOLS, useConnectionMenu } from './connection.actions.js';
import { ConnectionCards } from './connection.cards.js';

type Verdict = Awaited<ReturnType<typeof client.ssoConnections.test>>;

function VerdictCard({ ok, checks }: Verdict) {
  return (
    <Card title="Test" aside={<Badge tone={ok ? 'good' : 'bad'}>{ok ? 'Passed' : 'Failed'}</Badge>}>
      <ul className="space-y-2 text-sm">
        {checks.map((check) => (
          <li key={check.name} className="flex gap-2">
            {check.ok ? <CircleCheck className="mt-0.5 text-good" /> : <CircleX className="mt-0.5 text-bad" />}
            <p className="min-w-0 wrap-anywhere">
              <strong className="font-medium">{words(check.name)}</strong>
              <span className="sr-only">{check.ok ? ' passed.' : ' failed.'}</span>
              <span className="block text-muted">{check.detail}</span>
            </p>
          </li>
        ))}
      </ul>
    </Card>
  );
}

export default function ConnectionPage() {
  const { id = '' } = useParams();
  const query = useRead(api.ssoConnections.get, { id });
  const { data } = query;
  const mayChange = useCan()(api.ssoConnections.update, { id });
  const dialog = useDialog();
  const menu = useConnectionMenu(dialog, useLeave(CONNECTIONS.to));
  const test = useWork((tested: SsoConnection) => client.ssoConnections.test({ id: tested.id }));
  const isTestCurrent = test.variables?.id === id && test.variables.revision === data?.revision;
  const adopt = ({ name, revision }: SsoConnection) =>
    dialog.confirm({
      title: `Adopt ${name}?`,
      description:
        'You become its only sponsor. Whoever controls the provider can then sign in as anyone who holds no more than you, so check that the provider on this page is yours.',
      submit: 'Adopt',
      work: () => client.ssoConnections.adopt({ id, revision }),
      changes: [api.ssoConnections.adopt],
      done: 'You are its only sponsor.',
    });
  return (
    <Page
      title={data?.name ?? 'Connection'}
      description={
        data && (
          <>
            {PROTOCOLS[data.protocol]} <StandingBadge enabled={data.enabled} />
          </>
        )
      }
      back={CONNECTIONS}
      actions={
        data && (
          <>
            {mayChange && (
              <>
                <Button icon={Stethoscope} busy={test.isPending} onClick={() => test.mutate(data)}>
                  Test
                </Button>
                <LinkButton icon={Pencil} to="edit">
                  Edit
                </LinkButton>
              </>
            )}
            <Menu label={`Actions for ${data.name}`} items={menu(data)} />
          </>
        )
      }
    >
      <div aria-live="polite" className="empty:mb-0">
        {test.data && isTestCurrent && <VerdictCard {...test.data} />}
      </div>
      <Loaded query={query}>
        {(connection) => (
          <ConnectionCards connection={connection} onAdopt={mayChange ? () => adopt(connection) : undefined} />
        )}
      </Loaded>
      {dialog.shown}
    </Page>
  );
}
