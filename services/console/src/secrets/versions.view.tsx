import { api, type Secret, type SecretVersion } from '#lib/contracts';
import type { UseQueryResult } from '@tanstack/react-query';
import { ArchiveRestore, Eye, Flame, History, Trash2, Undo2 } from 'lucide-react';
import { useAct } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { Badge } from '../ui/badge.js';
import type { Bulk } from '../ui/bulk.js';
import { Button } from '../ui/button.js';
import { Dialog } from '../ui/dialog.js';
import { None } from '../ui/facts.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Empty } from '../ui/states.js';
import type { Column } from '../ui/table.js';
import { Time } from '../ui/time.js';
import { useDialog } from '../ui/use-dialog.js';
import { ExpiryBadge, hasExpired } from './expiry.badge.js';
import { Person } from './names.js';
import { named } from './places.js';
import { CHANGES as changes } from './removal.js';
import { Reveal } from './reveal.view.js';

const DELETING = 'A deleted version cannot be read until it is undeleted.';
const DESTROYING =
  'A destroyed value is gone for good, and is no longer masked in what agents read. Revoke the credential at its issuer first.';
const NO_FALLBACK = 'Without its current version a secret cannot be read: it does not fall back on an older one.';

const isKept = ({ deleted_at, destroyed_at }: SecretVersion): boolean => !deleted_at && !destroyed_at;
const isDeleted = ({ deleted_at, destroyed_at }: SecretVersion): boolean => Boolean(deleted_at) && !destroyed_at;
const nameOf = ({ version }: SecretVersion): string => `version ${version}`;

const columnsOf = (secret: Secret): Column<SecretVersion>[] => [
  {
    heading: 'Version',
    cell: (row) => (
      <RowTitle
        name={`Version ${row.version}`}
        badges={
          <>
            {row.version === secret.version && <Badge tone="accent">Current</Badge>}
            {row.destroyed_at && <Badge tone="bad">Destroyed</Badge>}
            {isDeleted(row) && <Badge tone="warn">Deleted</Badge>}
            {isKept(row) && <ExpiryBadge at={row.expires_at} />}
          </>
        }
      >
        {row.restored_from && `Rolled back to version ${row.restored_from}`}
        <Time at={row.created_at} className="block md:hidden" />
      </RowTitle>
    ),
  },
  { heading: 'Shape', minor: true, cell: ({ format }) => (format === 'json' ? 'Fields' : 'Text') },
  {
    heading: 'Stored by',
    minor: true,
    cell: ({ created_by }) => (created_by ? <Person id={created_by} /> : <None>A rotator</None>),
  },
  {
    heading: 'Stored',
    tight: true,
    minor: true,
    cell: ({ created_at }) => <Time at={created_at} className="text-muted" />,
  },
];

export function Versions({ secret, query }: { secret: Secret; query: UseQueryResult<SecretVersion[]> }) {
  const can = useCan();
  const dialog = useDialog();
  const undelete = useAct(api.secrets.undeleteVersions, { also: changes, done: 'The version is back.' });
  const one = ({ version }: SecretVersion) => ({ ...named(secret), versions: [version] });
  const remove = async (row: SecretVersion) => isKept(row) && client.secrets.deleteVersions(one(row));
  const destroy = async (row: SecretVersion) => !row.destroyed_at && client.secrets.destroyVersions(one(row));
  const restore = async (row: SecretVersion) => !isKept(row) && client.secrets.undeleteVersions(one(row));

  const ask = (row: SecretVersion, verb: string, warning: string, work: typeof remove): void =>
    dialog.confirm({
      title: `${verb} ${nameOf(row)}?`,
      description: row.version === secret.version ? `${warning} ${NO_FALLBACK}` : warning,
      submit: verb,
      work: () => work(row),
      changes,
    });

  const rollBack = ({ version, expires_at }: SecretVersion): void =>
    dialog.confirm({
      title: `Roll back to version ${version}?`,
      description: `Its value${expires_at ? ' and its expiry become' : ' becomes'} version ${secret.version + 1}, which is used at once. The versions between are kept.`,
      submit: 'Roll back',
      danger: false,
      work: () => client.secrets.rollback({ ...named(secret), version, cas: secret.version }),
      changes,
      done: `Rolled back to version ${version}.`,
    });

  const reveal = ({ version }: SecretVersion): void =>
    dialog.open(
      <Dialog title={`Version ${version} of ${secret.name}`} onClose={dialog.close}>
        <Reveal secret={secret} version={version} />
        <div className="flex justify-end">
          <Button onClick={dialog.close}>Close</Button>
        </div>
      </Dialog>,
    );

  function menu(row: SecretVersion) {
    const isUsable = isKept(row) && !hasExpired(row.expires_at);
    return [
      isUsable &&
        !hasExpired(secret.expires_at) &&
        can(api.secrets.reveal, secret) && { label: 'See the value', icon: Eye, onSelect: () => reveal(row) },
      isUsable &&
        row.version !== secret.version &&
        can(api.secrets.rollback, secret) && { label: 'Roll back to this', icon: Undo2, onSelect: () => rollBack(row) },
      isDeleted(row) &&
        can(api.secrets.undeleteVersions, secret) && {
          label: 'Undelete',
          icon: ArchiveRestore,
          onSelect: () => undelete.mutate(one(row)),
        },
      isKept(row) &&
        can(api.secrets.deleteVersions, secret) && {
          label: 'Delete',
          icon: Trash2,
          danger: true,
          onSelect: () => ask(row, 'Delete', DELETING, remove),
        },
      !row.destroyed_at &&
        can(api.secrets.destroyVersions, secret) && {
          label: 'Destroy',
          icon: Flame,
          danger: true,
          onSelect: () => ask(row, 'Destroy', DESTROYING, destroy),
        },
    ];
  }

  const actions: Bulk<SecretVersion>['actions'] = [
    can(api.secrets.undeleteVersions, secret) && { label: 'Undelete', done: 'Undeleted', each: restore, changes },
    can(api.secrets.deleteVersions, secret) && {
      label: 'Delete',
      done: 'Deleted',
      warning: `${DELETING} ${NO_FALLBACK}`,
      each: remove,
      changes,
    },
    can(api.secrets.destroyVersions, secret) && {
      label: 'Destroy',
      done: 'Destroyed',
      warning: `${DESTROYING} ${NO_FALLBACK}`,
      each: destroy,
      changes,
    },
  ];

  return (
    <>
      <ListTable
        label="Versions"
        query={query}
        columns={columnsOf(secret)}
        keyOf={nameOf}
        menu={menu}
        bulk={{ noun: 'version', actions }}
        empty={
          <Empty icon={History} title="No versions yet">
            Each value that is stored is kept here, so that you can go back to it.
          </Empty>
        }
      />
      {dialog.shown}
    </>
  );
}
