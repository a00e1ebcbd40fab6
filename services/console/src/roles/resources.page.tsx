import { ACTIONS, tierOf } from '#lib/authz';
import { api, type RegisteredResource } from '#lib/contracts';
import { Boxes, Pencil, Plus, Trash2 } from 'lucide-react';
import { useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useAll } from '../api/reads.js';
import { Button } from '../ui/button.js';
import { Checkbox, FieldGroup, TextField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import type { Values } from '../ui/form.js';
import { capitalized } from '../ui/format.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Page } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import { useDialog } from '../ui/use-dialog.js';
import { fieldError } from '../ui/values.js';
import { PermissionList } from './permission.list.js';

export default function ResourcesPage() {
  const [can, dialog] = [useCan(), useDialog()];
  const resources = useAll(api.catalogue.listResources, {});
  const edit = (resource?: RegisteredResource): void =>
    dialog.open(<ResourceDialog resource={resource} all={resources.data ?? []} onClose={dialog.close} />);
  const remove = ({ name }: RegisteredResource): void =>
    dialog.confirm({
      title: `Remove ${name}?`,
      description: 'It leaves the catalogue of every account. Roles and tokens that name it keep it.',
      submit: 'Remove',
      work: () => client.catalogue.removeResource({ name }),
      changes: [api.catalogue.removeResource],
      done: `Removed ${name}.`,
    });
  const register = can(api.catalogue.putResource) && (
    <Button variant="primary" icon={Plus} onClick={() => edit()}>
      Register a resource
    </Button>
  );
  return (
    <Page
      title="Resources"
      description="What your own applications protect with Retinue's roles and policies."
      actions={register}
    >
      <ListTable
        label="Resources"
        query={resources}
        keyOf={({ name }) => name}
        columns={[
          { heading: 'Resource', cell: ({ name, description }) => <RowTitle name={name}>{description}</RowTitle> },
          { heading: 'Actions it has', cell: ({ actions }) => <PermissionList permissions={actions} /> },
          { heading: 'Tier', minor: true, cell: ({ name }) => capitalized(tierOf(name)) },
        ]}
        menu={(resource) => [
          can(api.catalogue.putResource) && { label: 'Edit', icon: Pencil, onSelect: () => edit(resource) },
          can(api.catalogue.removeResource) && {
            label: 'Remove',
            icon: Trash2,
            danger: true,
            onSelect: () => remove(resource),
          },
        ]}
        empty={
          <Empty icon={Boxes} title="No resources are registered">
            Register one, such as <code>ticket</code>, and it becomes a row of the role matrix in every account.
          </Empty>
        }
      />
      {dialog.shown}
    </Page>
  );
}

interface ResourceDialogProps {
  resource?: RegisteredResource;
  all: RegisteredResource[];
  onClose(): void;
}

function ResourceDialog({ resource, all, onClose }: ResourceDialogProps) {
  async function put(value: Values) {
    const name = value('name').trim();
    const actions = ACTIONS.filter((action) => value.data.getAll('actions').includes(action));
    // The API would replace it without a word.
    if (!resource && all.some((each) => each.name === name)) throw fieldError('name', 'is registered already');
    if (actions.length === 0) throw fieldError('actions', 'choose at least one');
    return client.catalogue.putResource({ name, description: value('description'), actions });
  }
  const save = useWork(put, {
    inForm: true,
    also: [api.catalogue.putResource],
    done: ({ name }) => `Saved ${name}.`,
    onSuccess: onClose,
  });
  return (
    <FormDialog
      title={resource ? `Edit ${resource.name}` : 'Register a resource'}
      description="Wildcards cover it at once, so whoever holds everything in its tier holds it too."
      submit={resource ? 'Save' : 'Register'}
      mutation={save}
      onSubmit={save.mutate}
      onClose={onClose}
    >
      <TextField
        name="name"
        label="Name"
        mono
        maxLength={100}
        placeholder="ticket"
        defaultValue={resource?.name}
        readOnly={Boolean(resource)}
        hint={!resource && 'Lower case. Start it with "admin." or "system." to keep it from owners of accounts.'}
      />
      <TextField name="description" label="Description" optional maxLength={500} defaultValue={resource?.description} />
      <FieldGroup name="actions" label="Actions">
        <div className="grid grid-cols-3 gap-1.5 sm:grid-cols-4">
          {ACTIONS.map((action) => (
            <Checkbox
              key={action}
              name="actions"
              value={action}
              label={capitalized(action)}
              defaultChecked={resource ? resource.actions.includes(action) : action === 'read'}
            />
          ))}
        </div>
      </FieldGroup>
    </FormDialog>
  );
}
