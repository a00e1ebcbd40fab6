import { api, type McpServer } from '#lib/contracts';
import { Pencil, Plug, Plus, Power, Trash2 } from 'lucide-react';
import { useAct } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useList } from '../api/reads.js';
import { Badge } from '../ui/badge.js';
import { Button } from '../ui/button.js';
import { None } from '../ui/facts.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Page } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import { useDialog } from '../ui/use-dialog.js';
import { confirmRemoval, SERVER_GROUPS, ServerDialog } from './server.dialog.js';

export default function ServersPage() {
  const can = useCan();
  const dialog = useDialog();
  const servers = useList(api.mcpServers.list, {});
  const update = useAct(api.mcpServers.update, {
    also: SERVER_GROUPS,
    done: ({ name, enabled }) => `Switched ${name} ${enabled ? 'on' : 'off'}.`,
  });
  const edit = (server?: McpServer) => dialog.open(<ServerDialog server={server} onClose={dialog.close} />);
  const add = can(api.mcpServers.create) && (
    <Button variant="primary" icon={Plus} onClick={() => edit()}>
      Add a server
    </Button>
  );
  function menu(server: McpServer) {
    const { id, name, enabled, transport } = server;
    if (transport === 'stdio') return [];
    const mayChange = can(api.mcpServers.update, server);
    return [
      mayChange && { label: 'Edit', icon: Pencil, onSelect: () => edit(server) },
      mayChange && {
        label: enabled ? 'Switch off' : 'Switch on',
        icon: Power,
        onSelect: () => update.mutate({ id, enabled: !enabled }),
      },
      can(api.mcpServers.remove, server) && {
        label: 'Remove',
        icon: Trash2,
        danger: true,
        onSelect: () => confirmRemoval(dialog, name, () => client.mcpServers.remove({ id })),
      },
    ];
  }
  return (
    <Page
      title="MCP servers"
      description="Outside tools. Attach a server to a workforce, then grant its tools in the matrix."
      actions={add}
    >
      <ListTable
        label="MCP servers"
        query={servers}
        keyOf={({ id }) => id}
        nameOf={({ name }) => name}
        menu={menu}
        columns={[
          {
            heading: 'Server',
            cell: ({ id, name, description }) => (
              <RowTitle to={`/tools/mcp-servers/${id}`} name={name}>
                {description}
              </RowTitle>
            ),
          },
          {
            heading: 'Address',
            minor: true,
            cell: ({ url }) =>
              url ? (
                <code className="text-xs wrap-anywhere">{url}</code>
              ) : (
                <None>A command that the operator offers</None>
              ),
          },
          { heading: 'Secrets', minor: true, cell: ({ secrets }) => secrets.join(', ') || <None /> },
          {
            heading: 'State',
            tight: true,
            cell: ({ enabled }) => <Badge tone={enabled ? 'good' : 'neutral'}>{enabled ? 'On' : 'Off'}</Badge>,
          },
        ]}
        empty={
          <Empty icon={Plug} title="No MCP servers yet" action={add}>
            An MCP server gives agents the tools of another product, such as an issue tracker or a database.
          </Empty>
        }
      />
      {dialog.shown}
    </Page>
  );
}
