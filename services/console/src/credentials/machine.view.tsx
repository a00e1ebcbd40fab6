import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Card } from '../ui/card.js';
import { Facts } from '../ui/facts.js';
import { capitalized } from '../ui/format.js';
import { Page } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import { useDialog } from '../ui/use-dialog.js';
import { useLeave } from '../ui/use-leave.js';
import { ActionButtons } from './action.buttons.js';
import { Hint, StandingBadge, TimeOrNever } from './columns.js';
import { useLifecycle } from './lifecycle.js';
import type { Machine, MachineKind } from './machines.js';
import { Made, MadeWith } from './made.js';

interface MachineViewProps<Row> {
  kind: MachineKind;
  query: UseQueryResult<Row>;
  facts?(row: Row): [string, ReactNode][];
  children(row: Row): ReactNode;
}

export function MachineView<Row extends Machine>({ kind, query, facts, children }: MachineViewProps<Row>) {
  const dialog = useDialog();
  const { menu } = useLifecycle(kind, dialog, useLeave(kind.path));
  const { data } = query;
  return (
    <Page
      title={data?.name ?? capitalized(kind.noun)}
      description={data && <StandingBadge {...data} />}
      back={{ to: kind.path, label: kind.title }}
      actions={data && <ActionButtons items={menu(data)} />}
    >
      <Loaded query={query}>
        {(row) => (
          <>
            <Card title="Details">
              <Facts
                facts={[
                  ['Secret', <Hint hint={row.hint} />],
                  ...(facts?.(row) ?? []),
                  ['Made', <Made {...row} />],
                  row.made_with && ['Made with', <MadeWith {...row.made_with} />],
                  ['Last used', <TimeOrNever at={row.last_used_at} />],
                  ['Expires', <TimeOrNever at={row.expires_at} />],
                  ['Id', <code className="text-xs select-all">{row.id}</code>],
                ]}
              />
            </Card>
            {children(row)}
          </>
        )}
      </Loaded>
      {dialog.shown}
    </Page>
  );
}
