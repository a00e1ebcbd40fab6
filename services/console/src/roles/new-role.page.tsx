import { api } from '#lib/contracts';
import { useState } from 'react';
import { useNavigate } from 'react-router';
import { useAct } from '../api/actions.js';
import { useCan, useUser } from '../api/permissions.js';
import { useAll } from '../api/reads.js';
import { Button, LinkButton } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { FieldGroup, FieldRow } from '../ui/fields.js';
import { Form } from '../ui/form.js';
import { Page } from '../ui/page.js';
import { useRoleCandidates } from '../users/candidates.js';
import { inheritedBy } from './ancestry.js';
import { ChipSelect } from './chip.select.js';
import { NamingFields, namingIn } from './naming.js';
import { PermissionGrid } from './permission-grid.js';

export default function NewRolePage() {
  const [can, me, navigate] = [useCan(), useUser(), useNavigate()];
  const [permissions, setPermissions] = useState<string[]>([]);
  const [inherits, setInherits] = useState<string[]>([]);
  const roles = useAll(api.roles.list, {}).data ?? [];
  const parents = useRoleCandidates().data?.filter(({ barred }) => !barred);
  const create = useAct(api.roles.create, {
    inForm: true,
    done: ({ name }) => `Made ${name}.`,
    onSuccess: (role) => navigate(can(api.roles.get, role) ? `/access/roles/${role.id}` : '/'),
  });
  return (
    <Page
      title="New role"
      description="You can put in it only what you hold yourself."
      back={{ to: '/access/roles', label: 'Roles' }}
    >
      <Form
        mutation={create}
        onSubmit={(value) => create.mutate({ ...namingIn(value), permissions, inherits })}
        buttons={
          <>
            <LinkButton to="/access/roles">Cancel</LinkButton>
            <Button type="submit" variant="primary" busy={create.isPending}>
              Create role
            </Button>
          </>
        }
      >
        <Card>
          <FieldRow>
            <NamingFields />
          </FieldRow>
          {parents && (
            <FieldGroup
              name="inherits"
              label="Inherits from"
              hint="It has all the permissions of these roles, and follows their changes."
            >
              <ChipSelect label="Add a role" options={parents} value={inherits} onChange={setInherits} />
            </FieldGroup>
          )}
        </Card>
        <FieldGroup name="permissions" label="Permissions">
          <PermissionGrid
            label="Permissions of the new role"
            value={permissions}
            onChange={(value) => setPermissions(value)}
            within={me.permissions}
            inherited={inheritedBy(inherits, roles)}
          />
        </FieldGroup>
      </Form>
    </Page>
  );
}
