import { api, type Delivery, type Invitation } from '#lib/contracts';
import { FileUp, Mail, RotateCw, Trash2, UserPlus } from 'lucide-react';
import { useAct } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useAll } from '../api/reads.js';
import { Badge, type Tone } from '../ui/badge.js';
import { Button, LinkButton } from '../ui/button.js';
import { Filters, SearchFilter, SelectFilter, useParam } from '../ui/filters.js';
import { FormDialog } from '../ui/form.dialog.js';
import { count, optionsOf } from '../ui/format.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Page } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import { Time } from '../ui/time.js';
import { type DialogSlot, useDialog } from '../ui/use-dialog.js';
import { RoleNames } from '../users/badges.js';
import { useDirectory } from '../users/directory.js';
import { arranged, mentions, NoMatch } from '../users/found.js';
import { InviteDialog, showIssued } from './invite.dialog.js';

const STATUSES = ['pending', 'expired'];
const STANDINGS: Record<Delivery | 'expired', [Tone, string]> = {
  copied: ['info', 'Link made'],
  queued: ['info', 'Sending'],
  sent: ['good', 'Mailed'],
  failed: ['bad', 'Mail failed'],
  expired: ['warn', 'Expired'],
};

function Standing({ delivery }: Pick<Invitation, 'delivery'>) {
  const [tone, label] = STANDINGS[delivery ?? 'expired'];
  return <Badge tone={tone}>{label}</Badge>;
}

function ResendDialog({ invitation, dialog }: { invitation: Invitation; dialog: DialogSlot }) {
  const resend = useAct(api.invitations.resend, { inForm: true, onSuccess: (issued) => showIssued(dialog, issued) });
  return (
    <FormDialog
      title={`Make a new link for ${invitation.email}?`}
      description="The old link stops working. The new one lasts 7 days, and is mailed or shown to you to copy."
      submit="Make a new link"
      mutation={resend}
      onSubmit={() => resend.mutate({ id: invitation.id })}
      onClose={dialog.close}
    />
  );
}

export default function InvitationsPage() {
  const [can, dialog] = [useCan(), useDialog()];
  const [[q], [status]] = [useParam('q'), useParam('status', STATUSES)];
  const { find, nameOf } = useDirectory(['role', 'user']);
  const invitations = arranged(useAll(api.invitations.list, {}), (all) =>
    all.filter((each) => (!status || each.status === status) && mentions(q, each.email, each.name)),
  );
  const revoke = ({ id }: Invitation) => client.invitations.revoke({ id });

  function joinsAs({ new_account_name, role_ids }: Invitation) {
    if (new_account_name) return `Founder of ${new_account_name}`;
    return role_ids.every(find) ? <RoleNames names={role_ids.map(nameOf)} /> : count(role_ids.length, 'role');
  }

  const empty = (
    <Empty icon={Mail} title={can(api.invitations.list) ? 'No open invitations' : 'Invite people'}>
      Invite one person, or a whole team from a CSV file. Whoever accepts moves to Users.
    </Empty>
  );
  return (
    <Page
      title="Invitations"
      description="People who have been asked to join, and have not yet."
      actions={
        <>
          <LinkButton to="/access/invitations/import" icon={FileUp}>
            Import CSV
          </LinkButton>
          <Button variant="primary" icon={UserPlus} onClick={() => dialog.open(<InviteDialog dialog={dialog} />)}>
            Invite
          </Button>
        </>
      }
    >
      {can(api.invitations.list) ? (
        <>
          <Filters>
            <SearchFilter label="Search invitations" />
            <SelectFilter param="status" label="Status" any="Any status" options={optionsOf(STATUSES)} />
          </Filters>
          <ListTable
            label="Invitations"
            query={invitations}
            keyOf={({ id }) => id}
            nameOf={({ email }) => email}
            columns={[
              {
                heading: 'Person',
                cell: ({ email, name, delivery }) => (
                  <RowTitle name={email} badges={<Standing delivery={delivery} />}>
                    {name}
                  </RowTitle>
                ),
              },
              { heading: 'Joins as', minor: true, cell: joinsAs },
              {
                heading: 'Invited by',
                minor: true,
                cell: ({ created_by }) => find(created_by ?? '')?.item.name ?? '—',
              },
              {
                heading: 'Expires',
                minor: true,
                tight: true,
                cell: ({ expires_at }) => <Time at={expires_at} className="text-muted" />,
              },
            ]}
            menu={(invitation) => [
              {
                label: invitation.delivery === 'copied' ? 'Copy a new link' : 'Resend',
                icon: RotateCw,
                onSelect: () => dialog.open(<ResendDialog invitation={invitation} dialog={dialog} />),
              },
              {
                label: 'Revoke',
                icon: Trash2,
                danger: true,
                onSelect: () =>
                  dialog.confirm({
                    title: `Revoke the invitation of ${invitation.email}?`,
                    description: 'Its link stops working. You can invite them again.',
                    submit: 'Revoke',
                    work: () => revoke(invitation),
                    changes: [api.invitations.revoke],
                    done: 'Revoked the invitation.',
                  }),
              },
            ]}
            bulk={{
              noun: 'invitation',
              actions: [
                {
                  label: 'Revoke',
                  done: 'Revoked',
                  warning: 'Their links stop working.',
                  each: revoke,
                  changes: [api.invitations.revoke],
                },
              ],
            }}
            empty={q || status ? <NoMatch noun="invitation" /> : empty}
          />
        </>
      ) : (
        empty
      )}
      {dialog.shown}
    </Page>
  );
}
