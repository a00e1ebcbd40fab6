import { api } from '#lib/contracts';
import { Info, KeyRound, Plus } from 'lucide-react';
import { useEffect } from 'react';
import { useAct, useWork } from '../api/actions.js';
import { borrow } from '../api/client.js';
import { useCan, useUser } from '../api/permissions.js';
import { useAll } from '../api/reads.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Filters, SelectFilter, useParam } from '../ui/filters.js';
import { Notice } from '../ui/notice.js';
import { Page } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import { useDialog } from '../ui/use-dialog.js';
import { beginActing, LEFT_KEY, newLabel } from './begin.js';
import { AcceptDialog, OfferDialog, TokenDialog } from './delegation.dialogs.js';
import { type Delegation, isDelegation, isLive, type Mandate, STATUS_FILTER, userOf } from './mandate.js';
import { MandateTable } from './mandate.table.js';

const ENDING = { delegation: api.delegations.revokeMine, impersonation: api.impersonations.endMine };

const liveThenNewest = (a: Mandate, b: Mandate): number =>
  Number(isLive(b)) - Number(isLive(a)) || b.created_at.localeCompare(a.created_at);

function useMandates() {
  const [status] = useParam('status', ['all'] as const);
  const delegations = useAll(api.delegations.listMine, { status }, { keep: true });
  const impersonations = useAll(api.impersonations.listMine, { status }, { keep: true });
  return {
    data: delegations.data && impersonations.data && [...delegations.data, ...impersonations.data].sort(liveThenNewest),
    error: delegations.error ?? impersonations.error,
    refetch: () => Promise.all([delegations.refetch(), impersonations.refetch()]),
  };
}

function useEndWhatWasLeft(): void {
  const { mutate } = useAct(api.impersonations.endMine, { done: 'The impersonation is over.' });
  useEffect(() => {
    const id = sessionStorage.getItem(LEFT_KEY);
    sessionStorage.removeItem(LEFT_KEY);
    if (id) mutate({ id });
  }, [mutate]);
}

export default function MyActingPage() {
  const me = useUser();
  const mandates = useMandates();
  useEndWhatWasLeft();
  const [isOver] = useParam('over');
  const dialog = useDialog();
  const open = useWork(async ({ id, giver, expires_at }: Delegation) => {
    const label = newLabel();
    const renew_at = await borrow({ id, label });
    await beginActing({ kind: 'delegation', id, label, email: giver.email, by: me.id, ends_at: expires_at, renew_at });
  });

  function button(row: Mandate) {
    if (!isDelegation(row) || !isLive(row)) return null;
    return row.status === 'offered' ? (
      <Button onClick={() => dialog.open(<AcceptDialog delegation={row} onClose={dialog.close} />)}>Accept</Button>
    ) : (
      <Button busy={open.isPending && open.variables.id === row.id} onClick={() => open.mutate(row)}>
        Act for them
      </Button>
    );
  }
  const items = (row: Mandate) => [
    isDelegation(row) &&
      row.status === 'active' && {
        label: 'Get an API token',
        icon: KeyRound,
        onSelect: () => dialog.open(<TokenDialog delegation={row} onClose={dialog.close} />),
      },
  ];

  return (
    <Page
      title="Acting for others"
      description="Who may act in your name, and in whose name you may."
      actions={
        useCan()(api.delegations.offer) && (
          <Button variant="primary" icon={Plus} onClick={() => dialog.open(<OfferDialog onClose={dialog.close} />)}>
            Let someone act for you
          </Button>
        )
      }
    >
      {isOver && (
        <Notice tone="info" icon={Info} role="status" title="You are yourself again.">
          The impersonation or delegation that this tab used is over.
        </Notice>
      )}
      <Filters>
        <SelectFilter {...STATUS_FILTER} />
      </Filters>
      <Loaded query={mandates}>
        {(all) => {
          const forMe = all.filter((row) => userOf(row).user_id === me.id);
          const byMe = all.filter((row) => userOf(row).user_id !== me.id);
          return (
            <>
              <Card title="Who acts for you" flush>
                {forMe.length > 0 ? (
                  <MandateTable label="Who acts for you" rows={forMe} names="actor" ending={ENDING} dialog={dialog} />
                ) : (
                  <Nobody>Your delegates appear here, and so does any administrator who acts as you.</Nobody>
                )}
              </Card>
              <Card title="For whom you act" flush>
                {byMe.length > 0 ? (
                  <MandateTable
                    label="For whom you act"
                    rows={byMe}
                    names="user"
                    ending={ENDING}
                    {...{ dialog, button, items }}
                  />
                ) : (
                  <Nobody>An offer to {me.email} from a user of another account appears here.</Nobody>
                )}
              </Card>
            </>
          );
        }}
      </Loaded>
      {dialog.shown}
    </Page>
  );
}

function Nobody({ children }: { children: string | string[] }) {
  return <p className="px-4 py-8 text-center text-sm text-muted">Nobody. {children}</p>;
}
