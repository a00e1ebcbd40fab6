import { api, type McpAttachment, type Workforce } from '#lib/contracts';
import { Plug, RefreshCw, Unplug } from 'lucide-react';
import { Link } from 'react-router';
import { useAct } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useAll } from '../api/reads.js';
import { Badge, type Tone } from '../ui/badge.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { count } from '../ui/format.js';
import { RowTitle } from '../ui/list.table.js';
import { Menu } from '../ui/menu.js';
import { Loaded } from '../ui/states.js';
import { Time } from '../ui/time.js';
import { useDialog } from '../ui/use-dialog.js';
import { AttachDialog } from './attach.dialog.js';
import { Findings } from './findings.js';

const STATES: Record<McpAttachment['state'], [string, Tone]> = {
  ready: ['Ready', 'good'],
  failing: ['Failing', 'bad'],
  off: ['Off', 'neutral'],
  unknown: ['Not asked yet', 'neutral'],
};

export function AttachmentsCard({ workforce }: { workforce: Workforce }) {
  const { id } = workforce;
  const can = useCan();
  const dialog = useDialog();
  const attachments = useAll(api.mcpAttachments.list, { id });
  const servers = useAll(api.mcpServers.list, {}).data ?? [];
  const mayChange = can(api.mcpAttachments.attach, workforce);
  const others = servers.filter(
    (server) => can(api.mcpServers.test, server) && !attachments.data?.some(({ server_id }) => server_id === server.id),
  );
  const renew = useAct(api.mcpServers.test, {
    also: [api.mcpAttachments.attach],
    done: ({ ok, tools }) => (ok ? `It has ${count(tools.length, 'tool')}.` : 'It was asked, and does not answer.'),
  });
  const menu = ({ server_id, name }: McpAttachment) => [
    mayChange &&
      can(api.mcpServers.test, { id: server_id }) && {
        label: 'List its tools again',
        icon: RefreshCw,
        onSelect: () => renew.mutate({ id: server_id, workforce_id: id }),
      },
    can(api.mcpAttachments.detach, workforce) && {
      label: 'Detach',
      icon: Unplug,
      danger: true,
      onSelect: () =>
        dialog.confirm({
          title: `Detach ${name}?`,
          description: "This workforce's agents lose its tools from their next call.",
          submit: 'Detach',
          work: () => client.mcpAttachments.detach({ id, server_id }),
          changes: [api.mcpAttachments.detach],
          done: `Detached ${name}.`,
        }),
    },
  ];
  const attach = mayChange && others.length > 0 && (
    <Button
      icon={Plug}

      onClick={() =>
        dialog.open(<AttachDialog choose="server" servers={others} workforces={[workforce]} onClose={dialog.close} />)
      }
    >
      Attach a server
    </Button>
  );
  return (
    <Card title="MCP servers" aside={attach}>
      {dialog.shown}
      <Loaded query={attachments}>
        {(items) =>
          items.length === 0 ? (
            <p className="text-sm text-muted">
              None is attached. A server gives agents the tools of another product.{' '}
              {servers.length === 0 && can(api.mcpServers.create) && (
                <Link to="/tools/mcp-servers" className="link underline">
                  Add a server
                </Link>
              )}
            </p>
          ) : (
            <ul className="-m-4 divide-y text-sm">
              {items.map((each) => (
                <li key={each.server_id} className="space-y-2 px-4 py-2.5">
                  <div className="-mr-2 flex items-center justify-between gap-2">
                    <RowTitle
                      name={each.name}
                      to={
                        servers.some((server) => server.id === each.server_id)
                          ? `/tools/mcp-servers/${each.server_id}`
                          : undefined
                      }
                      badges={<Badge tone={STATES[each.state][1]}>{STATES[each.state][0]}</Badge>}
                    >
                      {[count(each.tool_count, 'tool'), each.software].filter(Boolean).join(' · ')}
                      {each.listed_at && (
                        <>
                          {' '}
                          · listed <Time at={each.listed_at} />
                        </>
                      )}
                    </RowTitle>
                    <Menu label={`Actions for the server ${each.name}`} items={menu(each)} />
                  </div>
                  <Findings {...each} />
                </li>
              ))}
            </ul>
          )
        }
      </Loaded>
    </Card>
  );
}
