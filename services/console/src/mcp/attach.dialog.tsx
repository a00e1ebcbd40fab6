import { api, type McpServer, type Workforce } from '#lib/contracts';
import { KeyRound } from 'lucide-react';
import { useState } from 'react';
import { useAct } from '../api/actions.js';
import { SelectField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import { Notice } from '../ui/notice.js';

interface AttachDialogProps {
  /** What is chosen here. The other list has the one that is given. */
  choose: 'server' | 'workforce';
  servers: McpServer[];
  workforces: Workforce[];
  onClose(): void;
}

export function AttachDialog({ choose, servers, workforces, onClose }: AttachDialogProps) {
  const [chosen, setChosen] = useState<string>();
  const server = servers.find(({ id }) => id === chosen) ?? servers[0];
  const workforce = workforces.find(({ id }) => id === chosen) ?? workforces[0];
  const attach = useAct(api.mcpAttachments.attach, {
    inForm: true,
    done: ({ name, state }) =>
      state === 'failing'
        ? `Attached ${name}, but it does not answer.`
        : `Attached ${name}. Now grant its tools in the matrix.`,
    onSuccess: onClose,
  });
  if (!server || !workforce) return null;
  const unnamed = server.secrets.filter((name) => !workforce.secrets.includes(name));
  return (
    <FormDialog
      title={choose === 'server' ? `Attach a server to ${workforce.name}` : `Attach ${server.name} to a workforce`}
      description="An agent can call its tools once its matrix grants them."
      submit="Attach"
      mutation={attach}
      onSubmit={() => attach.mutate({ id: workforce.id, server_id: server.id })}
      onClose={onClose}
    >
      <SelectField
        name={choose === 'server' ? 'server_id' : 'id'}
        label={choose === 'server' ? 'Server' : 'Workforce'}
        options={(choose === 'server' ? servers : workforces).map(({ id, name }) => ({ value: id, label: name }))}
        onChange={({ target }) => setChosen(target.value)}
      />
      {unnamed.length > 0 && (
        <Notice tone="warn" icon={KeyRound}>
          The server needs {unnamed.join(', ')}. The workforce must have each as its own secret, or name the account's
          in its settings, and each must allow {server.secret_host}.
        </Notice>
      )}
    </FormDialog>
  );
}
