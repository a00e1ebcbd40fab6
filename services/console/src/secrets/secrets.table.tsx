import { api, type Secret } from '#lib/contracts';
import type { UseInfiniteQueryResult } from '@tanstack/react-query';
import { ArchiveRestore, Eye, Flame, Settings2, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { useAct } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import type { Bulk } from '../ui/bulk.js';
import { Button } from '../ui/button.js';
import { Dialog } from '../ui/dialog.js';
import { None } from '../ui/facts.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import type { Column } from '../ui/table.js';
import { Time } from '../ui/time.js';
import { useDialog } from '../ui/use-dialog.js';
import { ExpiryBadge } from './expiry.badge.js';
import { named, secretPath } from './places.js';
import { Reads } from './reads.view.js';
import { CHANGES, deleted, DELETING, deletionOf, DESTROYING, destructionOf } from './removal.js';
import { SettingsDialog } from './settings.dialog.js';

const HOSTS_SHOWN = 2;

function Destinations({ secret: { allowed_hosts, allow_in_shell } }: { secret: Secret }) {
  const more = allowed_hosts.length - HOSTS_SHOWN;
  const places = [
    ...allowed_hosts.slice(0, HOSTS_SHOWN),
    more > 0 && `${more} more`,
    allow_in_shell && 'the shell',
  ].filter(Boolean);
  return places.length > 0 ? <span className="wrap-anywhere">{places.join(', ')}</span> : <None>Nowhere</None>;
}

const columnsOf = (folder: string, areDeleted: boolean): Column<Secret>[] => [
  {
    heading: 'Name',
    cell: (secret) => (
      <RowTitle
        to={areDeleted ? undefined : secretPath(secret)}
        name={secret.name.slice(folder.length) || secret.name}
        badges={<ExpiryBadge at={secret.expires_at} />}
      >
        {secret.description}
      </RowTitle>
    ),
  },
  { heading: 'Agents may send it to', minor: true, cell: (secret) => <Destinations secret={secret} /> },
  { heading: 'Version', minor: true, cell: ({ version }) => version || <None /> },
  {
    heading: areDeleted ? 'Deleted' : 'Changed',
    tight: true,
    minor: !areDeleted,
    cell: (secret) => <Time at={secret.deleted_at ?? secret.updated_at} className="text-muted" />,
  },
];

interface SecretsTableProps {
  query: UseInfiniteQueryResult<Secret[]>;
  folder: string;
  areDeleted: boolean;
  empty: ReactNode;
}

export function SecretsTable({ query, folder, areDeleted, empty }: SecretsTableProps) {
  const can = useCan();
  const dialog = useDialog();
  const undelete = useAct(api.secrets.undelete, { also: CHANGES, done: ({ name }) => `${name} is back.` });

  const actions: Bulk<Secret>['actions'] = areDeleted
    ? [
        can(api.secrets.undelete) && {
          label: 'Undelete',
          done: 'Undeleted',
          changes: CHANGES,
          each: (secret) => client.secrets.undelete(deleted(secret)),
        },
        can(api.secrets.destroy) && {
          label: 'Destroy',
          done: 'Destroyed',
          warning: DESTROYING,
          changes: CHANGES,
          each: (secret) => client.secrets.destroy(deleted(secret)),
        },
      ]
    : [
        can(api.secrets.remove) && {
          label: 'Delete',
          done: 'Deleted',
          warning: DELETING,
          changes: CHANGES,
          each: (secret) => client.secrets.remove(named(secret)),
        },
      ];

  const showReads = (secret: Secret): void =>
    dialog.open(
      <Dialog wide title={`Reads of ${secret.name}`} onClose={dialog.close}>
        <Reads secret={secret} />
        <div className="flex justify-end">
          <Button onClick={dialog.close}>Close</Button>
        </div>
      </Dialog>,
    );

  const menu = (secret: Secret) =>
    secret.deleted_at
      ? [
          can(api.secrets.undelete, secret) && {
            label: 'Undelete',
            icon: ArchiveRestore,
            onSelect: () => undelete.mutate(deleted(secret)),
          },
          can(api.secrets.reads) && { label: 'See who read it', icon: Eye, onSelect: () => showReads(secret) },
          can(api.secrets.destroy, secret) && {
            label: 'Destroy',
            icon: Flame,
            danger: true,
            onSelect: () => dialog.confirm(destructionOf(secret)),
          },
        ]
      : [
          can(api.secrets.update, secret) && {
            label: 'Edit settings',
            icon: Settings2,
            onSelect: () => dialog.open(<SettingsDialog secret={secret} onClose={dialog.close} />),
          },
          can(api.secrets.remove, secret) && {
            label: 'Delete',
            icon: Trash2,
            danger: true,
            onSelect: () => dialog.confirm(deletionOf(secret)),
          },
        ];

  return (
    <>
      <ListTable
        label="Secrets"
        query={query}
        columns={columnsOf(folder, areDeleted)}
        keyOf={({ id }) => id}
        nameOf={({ name }) => name}
        menu={menu}
        bulk={{ noun: 'secret', actions }}
        empty={empty}
      />
      {dialog.shown}
    </>
  );
}
