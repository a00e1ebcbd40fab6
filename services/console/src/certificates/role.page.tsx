import { api } from '#lib/contracts';
import { Landmark } from 'lucide-react';
import { useParams } from 'react-router';
import { useCan } from '../api/permissions.js';
import { useAll, useRead } from '../api/reads.js';
import { Page } from '../ui/page.js';
import { Empty, Loaded, Loading } from '../ui/states.js';
import { NextStep } from './next-step.js';
import { RoleForm } from './role.form.js';
import type { Authority } from './terms.js';

const BACK = { to: '/secrets/certificate-roles', label: 'Certificate roles' };

function NewRole() {
  const can = useCan();
  const authorities = useAll(api.certificateAuthorities.list, {});
  function form(all: Authority[]) {
    // Making a role takes the permission to change its authority.
    const open = all.filter((authority) => can(api.certificateAuthorities.replaceIntermediate, authority));
    if (open.length > 0) return <RoleForm authorities={open} />;
    return (
      <Empty icon={Landmark} title="A role needs an authority" action={<NextStep />}>
        It must be one that you may read and change.
      </Empty>
    );
  }
  return (
    <Page narrow title="New certificate role" back={BACK}>
      {can(api.certificateAuthorities.list) ? <Loaded query={authorities}>{form}</Loaded> : form([])}
    </Page>
  );
}

function StoredRole({ id }: { id: string }) {
  const role = useRead(api.certificateRoles.get, { id });
  return (
    <Page
      narrow
      title={role.data?.name ?? 'Certificate role'}
      description="What it has signed stays valid. Renewals are judged by the bounds as they are then."
      back={BACK}
    >
      {/* The form keeps what it starts with, so it must not start with what an earlier visit read. */}
      {role.isFetchedAfterMount ? <Loaded query={role}>{(data) => <RoleForm role={data} />}</Loaded> : <Loading />}
    </Page>
  );
}

export default function RolePage() {
  const { id } = useParams();
  return id ? <StoredRole key={id} id={id} /> : <NewRole />;
}
