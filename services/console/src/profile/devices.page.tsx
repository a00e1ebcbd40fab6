import { api, type SignedInDevice } from '#lib/contracts';
import { Laptop, LogOut, Smartphone, SquareTerminal } from 'lucide-react';
import { client } from '../api/client.js';
import { useList } from '../api/reads.js';
import { Badge } from '../ui/badge.js';
import { Button } from '../ui/button.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Page } from '../ui/page.js';
import { Time } from '../ui/time.js';
import { useDialog } from '../ui/use-dialog.js';
import { deviceOf } from './device-name.js';

const ICONS = { computer: Laptop, phone: Smartphone, program: SquareTerminal };

const nameOf = ({ user_agent }: SignedInDevice): string => deviceOf(user_agent).name;

function Device({ device }: { device: SignedInDevice }) {
  const { name, kind } = deviceOf(device.user_agent);
  const Icon = ICONS[kind];
  return (
    <div className="flex items-center gap-3" title={device.user_agent ?? undefined}>
      <Icon className="text-muted" />
      <RowTitle name={name} badges={device.current && <Badge tone="accent">This device</Badge>}>
        {device.ip}
      </RowTitle>
    </div>
  );
}

export default function DevicesPage() {
  const devices = useList(api.devices.list, {});
  const dialog = useDialog();
  const signOut = (device: SignedInDevice) =>
    dialog.confirm({
      title: `Sign out ${nameOf(device)}?`,
      description: 'It must sign in again to go on. If you do not know it, change your password too.',
      submit: 'Sign it out',
      work: () => client.devices.revoke({ id: device.id }),
      changes: [api.devices.revoke],
      done: `${nameOf(device)} is signed out.`,
    });
  const signOutOthers = () =>
    dialog.confirm({
      title: 'Sign out every other device?',
      description: 'Only this browser stays signed in. Your tokens and apps keep working.',
      submit: 'Sign them out',
      work: () => client.devices.revokeOthers(),
      changes: [api.devices.revokeOthers],
      done: 'Your other devices are signed out.',
    });
  return (
    <Page
      title="Devices"
      description="Where you are signed in."
      actions={
        devices.data?.some(({ current }) => !current) && (
          <Button icon={LogOut} onClick={signOutOthers}>
            Sign out the others
          </Button>
        )
      }
    >
      <ListTable
        label="Devices"
        query={devices}
        keyOf={({ id }) => id}
        nameOf={nameOf}
        columns={[
          { heading: 'Device', cell: (device) => <Device device={device} /> },
          { heading: 'Signed in', minor: true, cell: ({ created_at }) => <Time at={created_at} /> },
          {
            heading: 'Last active',
            cell: ({ last_used_at, current }) => (current ? 'Now' : <Time at={last_used_at} />),
          },
        ]}
        menu={(device) => [
          !device.current && { label: 'Sign out', icon: LogOut, danger: true, onSelect: () => signOut(device) },
        ]}
        empty={null}
      />
      {dialog.shown}
    </Page>
  );
}
