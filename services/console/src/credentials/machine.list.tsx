import type { Operation } from '#lib/contracts';
import type { UseInfiniteQueryResult } from '@tanstack/react-query';
import { Plus } from 'lucide-react';
import type { ComponentType, ReactNode } from 'react';
import { useCan } from '../api/permissions.js';
import { Button } from '../ui/button.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Page } from '../ui/page.js';
import type { Column } from '../ui/table.js';
import { useDialog } from '../ui/use-dialog.js';
import { expires, Hint, lastUsed, StandingBadge } from './columns.js';
import { useLifecycle } from './lifecycle.js';
import type { Machine, MachineKind } from './machines.js';

interface MachineListProps<Row> {
  kind: MachineKind;
  description: string;
  query: UseInfiniteQueryResult<Row[]>;
  /** What it may do. */
  reach: Column<Row>;
  create: Operation;
  CreateDialog: ComponentType<{ onClose(): void }>;
  empty: ReactNode;
}

export function MachineList<Row extends Machine>(props: MachineListProps<Row>) {
  const { kind, description, query, reach, create, CreateDialog, empty } = props;
  const dialog = useDialog();
  const { menu, bulk } = useLifecycle(kind, dialog);
  const title = (row: Row) => (
    <RowTitle to={`${kind.path}/${row.id}`} name={row.name} badges={<StandingBadge {...row} />}>
      <Hint hint={row.hint} />
    </RowTitle>
  );
  return (
    <Page
      title={kind.title}
      description={description}
      actions={
        useCan()(create) && (
          <Button variant="primary" icon={Plus} onClick={() => dialog.open(<CreateDialog onClose={dialog.close} />)}>
            New {kind.noun}
          </Button>
        )
      }
    >
      <ListTable<Row>
        label={kind.title}
        query={query}
        keyOf={({ id }) => id}
        nameOf={({ name }) => name}
        columns={[{ heading: 'Name', cell: title }, reach, lastUsed, expires]}
        menu={menu}
        bulk={bulk}
        empty={empty}
      />
      {dialog.shown}
    </Page>
  );
}
