import { api, type McpServer } from '#lib/contracts';
import { useNavigate } from 'react-router';
import { useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { TextField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import type { Values } from '../ui/form.js';
import { Pairs, recordIn } from '../ui/pairs.js';
import type { DialogSlot } from '../ui/use-dialog.js';
import { ServerFields, sharedIn } from './server.fields.js';

/** What shows a server, and so is read again when one changes. */
export const SERVER_GROUPS = [api.mcpServers.update, api.mcpCommands.update, api.mcpAttachments.attach];

export function ServerDialog({ server, onClose }: { server?: McpServer; onClose(): void }) {
  const navigate = useNavigate();
  async function save(value: Values) {
    const fields = { ...sharedIn(value), url: value('url'), headers: recordIn(value, 'headers') };
    return server
      ? client.mcpServers.update({ id: server.id, ...fields })
      : client.mcpServers.create({ name: value('name').trim(), ...fields });
  }
  const saving = useWork(save, {
    also: SERVER_GROUPS,
    inForm: true,
    done: ({ name }) => `${server ? 'Saved' : 'Added'} ${name}.`,
    onSuccess: ({ id }) => (server ? onClose() : navigate(`/tools/mcp-servers/${id}`)),
  });
  return (
    <FormDialog
      title={server ? `Edit ${server.name}` : 'Add an MCP server'}
      submit={server ? 'Save' : 'Add'}
      mutation={saving}
      onSubmit={saving.mutate}
      onClose={onClose}
    >
      <ServerFields server={server}>
        <TextField
          name="url"
          label="Address"
          mono
          placeholder="https://mcp.example.com/mcp"
          hint="It must speak streamable HTTP."
          defaultValue={server?.url ?? ''}
        />
        <Pairs
          name="headers"
          label="Headers"
          noun="header"
          initial={Object.entries(server?.headers ?? {})}
          hint="Keep a credential as a secret, and write it as Bearer {{secret:NAME}}."
        />
      </ServerFields>
    </FormDialog>
  );
}

export function confirmRemoval(
  dialog: DialogSlot,
  name: string,
  work: () => Promise<unknown>,
  onSuccess?: () => unknown,
): void {
  dialog.confirm({
    title: `Remove ${name}?`,
    description: 'It is taken from every workforce, whose agents lose its tools from their next call.',
    submit: 'Remove',
    changes: SERVER_GROUPS,
    done: `Removed ${name}.`,
    work,
    onSuccess,
  });
}
