import type { Operation } from '#lib/contracts';
import { Ban, Grid3x3 } from 'lucide-react';
import type { ReactNode } from 'react';
import { call } from '../api/operations.js';
import { useCan } from '../api/permissions.js';
import { ScopesDialog } from '../credentials/scopes.dialog.js';
import { PermissionList } from '../roles/permission.list.js';
import { Badge } from '../ui/badge.js';
import { words } from '../ui/format.js';
import { RowTitle } from '../ui/list.table.js';
import { Menu, type MenuItem } from '../ui/menu.js';
import { type Column, Table } from '../ui/table.js';
import { Time } from '../ui/time.js';
import type { DialogSlot } from '../ui/use-dialog.js';
import { actorOf, causeOf, isDelegation, isLive, type Mandate, userOf } from './mandate.js';

const TONES = { offered: 'info', active: 'good', ended: 'neutral', expired: 'neutral' } as const;

interface MandateTableProps {
  label: string;
  rows: Mandate[];
  /** Which of the two people a row is named by. With `both`, it is the actor, with the user under it. */
  names: 'actor' | 'user' | 'both';
  ending: { delegation: Operation; impersonation: Operation };
  dialog: DialogSlot;
  /** The row's main step. */
  button?(row: Mandate): ReactNode;
  items?(row: Mandate): (MenuItem | false)[];
}

export function MandateTable({ label, rows, names, ending, dialog, button, items }: MandateTableProps) {
  const can = useCan();
  const nameOf = (row: Mandate): string => (names === 'user' ? userOf(row) : actorOf(row)).email;

  function menuOf(row: Mandate): (MenuItem | false)[] {
    const kind = isDelegation(row) ? 'delegation' : 'impersonation';
    const verb = row.status !== 'offered' ? 'End' : names === 'user' ? 'Decline' : 'Withdraw';
    const end = () =>
      dialog.confirm({
        title: `${verb} this ${kind}?`,
        description: `${actorOf(row).email} cannot act for ${userOf(row).email} by it any more, and any work started under it stops. This cannot be undone.`,
        submit: verb,
        work: () => call(ending[kind], { id: row.id }),
        changes: [ending[kind]],
        done: `The ${kind} is over.`,
      });
    return [
      ...(items?.(row) ?? []),
      isDelegation(row) && {
        label: 'Show permissions',
        icon: Grid3x3,
        onSelect: () =>
          dialog.open(<ScopesDialog title="Permissions offered" scopes={row.permissions} onClose={dialog.close} />),
      },
      isLive(row) && can(ending[kind]) && { label: verb, icon: Ban, danger: true, onSelect: end },
    ];
  }

  const columns: Column<Mandate>[] = [
    {
      heading: names === 'user' ? 'For whom' : 'Who acts',
      cell: (row) => (
        <>
          <RowTitle name={nameOf(row)} badges={<Badge tone={TONES[row.status]}>{words(row.status)}</Badge>} />
          <p className="wrap-anywhere text-muted">
            {names === 'both' ? `For ${userOf(row).email}` : isDelegation(row) ? 'Delegation' : 'Impersonation'}
            {isDelegation(row) ? row.note && ` · ${row.note}` : ` · ${row.reason}`}
          </p>
          <p className="text-muted md:hidden">
            Until <Time at={row.ended_at ?? row.expires_at} />
          </p>
          {button && <div className="mt-1.5 mb-1 empty:hidden md:hidden">{button(row)}</div>}
        </>
      ),
    },
    {
      heading: 'May do',
      minor: true,
      cell: (row) =>
        isDelegation(row) ? <PermissionList permissions={row.permissions} most={2} /> : 'What the user may',
    },
    { heading: 'From', minor: true, cell: ({ created_at }) => <Time at={created_at} /> },
    {
      heading: 'Until',
      minor: true,
      cell: (row) => (
        <>
          <Time at={row.ended_at ?? row.expires_at} />
          <p className="text-xs wrap-anywhere text-muted">{causeOf(row)}</p>
        </>
      ),
    },
    {
      heading: 'Actions',
      head: null,
      tight: true,
      cell: (row) => (
        <div className="-mr-2 flex justify-end gap-1">
          <div className="max-md:hidden">{button?.(row)}</div>
          <Menu label={`Actions for ${nameOf(row)}`} items={menuOf(row)} />
        </div>
      ),
    },
  ];
  return <Table label={label} columns={columns} rows={rows} keyOf={({ id }) => id} />;
}
