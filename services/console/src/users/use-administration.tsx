import { api, type User } from '#lib/contracts';
import { useAct } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan, useUser } from '../api/permissions.js';
import { FormDialog } from '../ui/form.dialog.js';
import { toast } from '../ui/toast.js';
import type { DialogSlot } from '../ui/use-dialog.js';
import { addressOf, LinkDialog } from './link.dialog.js';

export const SUSPENSION =
  'Their sign-ins, tokens, reset links and invitations stop working until they are reactivated.';

function ResetDialog({ user, dialog }: { user: User; dialog: DialogSlot }) {
  const issue = useAct(api.recovery.issueReset, {
    inForm: true,
    onSuccess({ link, expires_at }) {
      dialog.close();
      if (!link) return toast(`A reset link is on its way to ${user.email}.`);
      const shown = { address: addressOf(link, '/reset-password'), email: user.email, expires: expires_at };
      dialog.open(<LinkDialog title={`Reset link for ${user.name}`} {...shown} onClose={dialog.close} />);
    },
  });
  return (
    <FormDialog
      title={`Make a reset link for ${user.name}?`}
      description="It lasts an hour and replaces any earlier one. Using it ends all their sign-ins and personal tokens."
      submit="Make the link"
      mutation={issue}
      onSubmit={() => issue.mutate({ id: user.id })}
      onClose={dialog.close}
    />
  );
}

/** What may be done to a user, each as a menu's item or `false`. None of it can be done to oneself. */
export function useAdministration(dialog: DialogSlot) {
  const [can, me] = [useCan(), useUser()];
  const activate = useAct(api.users.activate, { done: ({ name }) => `Reactivated ${name}.` });
  const unlock = useAct(api.users.unlock, { done: ({ name }) => `${name} can try to sign in again.` });
  return (user: User) => {
    const { id, name, status } = user;
    const isOther = id !== me.id;
    const isActive = isOther && status === 'active';
    return {
      reset: isActive &&
        can(api.recovery.issueReset) && {
          label: 'Reset password',
          onSelect: () => dialog.open(<ResetDialog user={user} dialog={dialog} />),
        },
      unlock: isOther && can(api.users.unlock) && { label: 'Unlock', onSelect: () => unlock.mutate({ id }) },
      removeSecondFactor: isOther &&
        can(api.users.removeSecondFactor) && {
          label: 'Remove second factor',
          onSelect: () =>
            dialog.confirm({
              title: `Remove the second factor of ${name}?`,
              description: 'Their password alone will sign them in. Be sure that it is really they who ask.',
              submit: 'Remove',
              work: () => client.users.removeSecondFactor({ id }),
              changes: [api.users.removeSecondFactor],
              done: `Removed the second factor of ${name}.`,
            }),
        },
      activate: isOther &&
        !isActive &&
        can(api.users.activate) && { label: 'Reactivate', onSelect: () => activate.mutate({ id }) },
      suspend: isActive &&
        can(api.users.suspend) && {
          label: 'Suspend',
          danger: true,
          onSelect: () =>
            dialog.confirm({
              title: `Suspend ${name}?`,
              description: SUSPENSION,
              submit: 'Suspend',
              work: () => client.users.suspend({ id }),
              changes: [api.users.suspend],
              done: `Suspended ${name}.`,
            }),
        },
    };
  };
}
