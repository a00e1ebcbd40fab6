import { api } from '#lib/contracts';
import { Pencil, Plug, Trash2 } from 'lucide-react';
import { useParams } from 'react-router';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useAll, useRead } from '../api/reads.js';
import { Badge } from '../ui/badge.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Facts } from '../ui/facts.js';
import { count } from '../ui/format.js';
import { Menu } from '../ui/menu.js';
import { Page } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import { Time } from '../ui/time.js';
import { useDialog } from '../ui/use-dialog.js';
import { useLeave } from '../ui/use-leave.js';
import { AttachDialog } from './attach.dialog.js';
import { confirmRemoval, ServerDialog } from './server.dialog.js';
import { TestCard } from './test.card.js';

const BACK = { to: '/tools/mcp-servers', label: 'MCP servers' };

export default function ServerPage() {
  const { id = '' } = useParams();
  const can = useCan();
  const dialog = useDialog();
  const query = useRead(api.mcpServers.get, { id });
  const workforces = (useAll(api.workforces.list, {}).data ?? []).filter((each) =>
    can(api.mcpAttachments.attach, each),
  );
  const server = query.data;
  const isOwn = server?.transport === 'http';
  const mayUse = can(api.mcpServers.test, { id });
  const leave = useLeave(BACK.to);
  const actions = server && (
    <>
      {isOwn && can(api.mcpServers.update, server) && (
        <Button icon={Pencil} onClick={() => dialog.open(<ServerDialog server={server} onClose={dialog.close} />)}>
          Edit
        </Button>
      )}
      {mayUse && workforces.length > 0 && (
        <Button
          variant="primary"
          icon={Plug}
          onClick={() =>
            dialog.open(
              <AttachDialog choose="workforce" servers={[server]} workforces={workforces} onClose={dialog.close} />,
            )
          }
        >
          Attach to a workforce
        </Button>
      )}
      <Menu
        label={`Actions for ${server.name}`}
        items={[
          isOwn &&
            can(api.mcpServers.remove, server) && {
              label: 'Remove',
              icon: Trash2,
              danger: true,
              onSelect: () => confirmRemoval(dialog, server.name, () => client.mcpServers.remove({ id }), leave),
            },
        ]}
      />
    </>
  );
  return (
    <Page title={server?.name ?? 'MCP server'} description={server?.description} back={BACK} actions={actions}>
      <Loaded query={query}>
        {(shown) => (
          <>
            <Card
              title="Connection"
              aside={<Badge tone={shown.enabled ? 'good' : 'neutral'}>{shown.enabled ? 'On' : 'Off'}</Badge>}
            >
              <Facts
                facts={[
                  ['Address', shown.url ? <code key="url">{shown.url}</code> : 'A command that the operator offers'],
                  ...Object.entries(shown.headers).map(([name, value]): [string, string] => [`Header ${name}`, value]),
                  shown.secrets.length > 0 && [
                    'Secrets',
                    `${shown.secrets.join(', ')}, which must allow ${shown.secret_host}`,
                  ],
                  ['Time limit', `${count(shown.timeout_seconds, 'second')} for a call`],
                  ['Selector', <code key="selector">mcp:{shown.name}</code>],
                  ['Changed', <Time key="changed" at={shown.updated_at} />],
                ]}
              />
            </Card>
            {mayUse && <TestCard key={id} server={shown} />}
          </>
        )}
      </Loaded>
      {dialog.shown}
    </Page>
  );
}
