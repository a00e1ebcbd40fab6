import { reachOf } from '#lib/authz';
import { api, RUN_COMMANDS } from '#lib/contracts';
import { Pencil, Plus, Power, SquareTerminal, Trash2 } from 'lucide-react';
import { useAct } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan, useUser } from '../api/permissions.js';
import { useList } from '../api/reads.js';
import { Badge } from '../ui/badge.js';
import { Button } from '../ui/button.js';
import { count } from '../ui/format.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Page } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import { useDialog } from '../ui/use-dialog.js';
import { type Command, CommandDialog } from './command.dialog.js';
import { confirmRemoval, SERVER_GROUPS } from './server.dialog.js';

function offerOf({ offered_to }: Command): string {
  if (offered_to === 'all') return 'Every account';
  return offered_to.length > 0 ? `The operator and ${count(offered_to.length, 'account')}` : 'Only the operator';
}

export default function CommandsPage() {
  const can = useCan();
  const dialog = useDialog();
  const mayRun = reachOf(useUser().permissions, RUN_COMMANDS) === 'all';
  const mayChange = mayRun && can(api.mcpCommands.update);
  const commands = useList(api.mcpCommands.list, {});
  const update = useAct(api.mcpCommands.update, {
    also: SERVER_GROUPS,
    done: ({ name, enabled }) => `Switched ${name} ${enabled ? 'on' : 'off'}.`,
  });
  const edit = (command?: Command) => dialog.open(<CommandDialog command={command} onClose={dialog.close} />);
  const add = mayRun && can(api.mcpCommands.create) && (
    <Button variant="primary" icon={Plus} onClick={() => edit()}>
      Add a command
    </Button>
  );
  const menu = (command: Command) => [
    mayChange && { label: 'Edit', icon: Pencil, onSelect: () => edit(command) },
    mayChange && {
      label: command.enabled ? 'Switch off' : 'Switch on',
      icon: Power,
      onSelect: () => update.mutate({ id: command.id, enabled: !command.enabled }),
    },
    can(api.mcpCommands.remove) && {
      label: 'Remove',
      icon: Trash2,
      danger: true,
      onSelect: () => confirmRemoval(dialog, command.name, () => client.mcpCommands.remove({ id: command.id })),
    },
  ];
  return (
    <Page
      title="MCP commands"
      description="Programs on the orchestrator's machine that accounts can attach as MCP servers."
      actions={add}
    >
      <ListTable
        label="MCP commands"
        query={commands}
        keyOf={({ id }) => id}
        nameOf={({ name }) => name}
        menu={menu}
        columns={[
          {
            heading: 'Command',
            cell: ({ id, name, description }) => (
              <RowTitle to={can(api.mcpServers.get) ? `/tools/mcp-servers/${id}` : undefined} name={name}>
                {description}
              </RowTitle>
            ),
          },
          {
            heading: 'Runs',
            minor: true,
            cell: ({ command, args }) => (
              <code className="line-clamp-2 text-xs wrap-anywhere">{[command, ...args].join(' ')}</code>
            ),
          },
          { heading: 'Offered to', minor: true, tight: true, cell: offerOf },
          {
            heading: 'State',
            tight: true,
            cell: ({ enabled }) => <Badge tone={enabled ? 'good' : 'neutral'}>{enabled ? 'On' : 'Off'}</Badge>,
          },
        ]}
        empty={
          <Empty icon={SquareTerminal} title="No commands yet" action={add}>
            A command is an MCP server that speaks on its standard input and output. Install the program first.
          </Empty>
        }
      />
      {dialog.shown}
    </Page>
  );
}
