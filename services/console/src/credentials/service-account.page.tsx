import { api } from '#lib/contracts';
import { KeyRound } from 'lucide-react';
import { useParams } from 'react-router';
import { type ItemOf, useList, useRead } from '../api/reads.js';
import { ListTable } from '../ui/list.table.js';
import { Empty } from '../ui/states.js';
import { Time } from '../ui/time.js';
import { expires, Hint, lastUsed } from './columns.js';
import { MachineView } from './machine.view.js';
import { SERVICE_ACCOUNTS } from './machines.js';
import { RoleBadges } from './role.badges.js';

function ReplicaKeys({ id }: { id: string }) {
  return (
    <section className="space-y-3">
      <h2 className="font-semibold">Replicas’ keys</h2>
      <ListTable<ItemOf<typeof api.serviceAccounts.keys>>
        label="Replicas’ keys"
        query={useList(api.serviceAccounts.keys, { id })}
        keyOf={(key) => key.id}
        columns={[
          { heading: 'Key', cell: ({ hint }) => <Hint hint={hint} /> },
          { heading: 'Enrolled', minor: true, cell: ({ created_at }) => <Time at={created_at} /> },
          { ...lastUsed, minor: false },
          expires,
        ]}
        empty={
          <Empty icon={KeyRound} title="No replica holds a key">
            One appears here when the service enrols with its name and secret.
          </Empty>
        }
      />
    </section>
  );
}

export default function ServiceAccountPage() {
  const { id = '' } = useParams();
  return (
    <MachineView
      kind={SERVICE_ACCOUNTS}
      query={useRead(api.serviceAccounts.get, { id })}
      facts={({ roles }) => [['Roles', <RoleBadges names={roles.map(({ name }) => name)} />]]}
    >
      {() => <ReplicaKeys id={id} />}
    </MachineView>
  );
}
