import { api, type CopiedLink, type Invitation } from '#lib/contracts';
import { useState } from 'react';
import { useAct } from '../api/actions.js';
import { useCan } from '../api/permissions.js';
import { FieldGroup, TextField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import { toast } from '../ui/toast.js';
import type { DialogSlot } from '../ui/use-dialog.js';
import { useRoleCandidates } from '../users/candidates.js';
import { addressOf, LinkDialog } from '../users/link.dialog.js';
import { PickList } from '../users/pick.dialog.js';

export const ACCEPTING = '/accept-invitation';

/** Shows the link to pass on, or says that it was mailed. */
export function showIssued(dialog: DialogSlot, issued: Invitation & { link: CopiedLink | null }): void {
  const { link, email, expires_at } = issued;
  dialog.close();
  if (!link) return toast(`An invitation is on its way to ${email}.`);
  const address = addressOf(link, ACCEPTING);
  dialog.open(
    <LinkDialog title="Invitation link" {...{ address, email }} expires={expires_at} onClose={dialog.close} />,
  );
}

export function InviteDialog({ dialog }: { dialog: DialogSlot }) {
  const mayChoose = useCan()(api.roles.list);
  const roles = useRoleCandidates();
  const [chosen, choose] = useState<string[]>([]);
  const invite = useAct(api.invitations.create, { inForm: true, onSuccess: (issued) => showIssued(dialog, issued) });
  const names = chosen.map((id) => roles.data?.find(({ value }) => value === id)?.label ?? id);
  return (
    <FormDialog
      title="Invite a person"
      description={`The invitation lasts 7 days, and takes a seat while it waits.${mayChoose ? '' : ' They join as a member.'}`}
      submit="Invite"
      mutation={invite}
      onSubmit={(value) =>
        invite.mutate({
          email: value('email'),
          name: value('name').trim() || undefined,
          role_ids: chosen.length > 0 ? chosen : undefined,
        })
      }
      onClose={dialog.close}
    >
      <TextField name="email" label="Email" type="email" maxLength={254} />
      <TextField name="name" label="Name" optional maxLength={100} />
      {mayChoose && (
        <FieldGroup
          name="role_ids"
          label="Roles"
          hint={names.length > 0 ? `They join as ${names.join(', ')}.` : 'With none chosen, they join as a member.'}
        >
          <PickList label="Roles to give" candidates={roles} value={chosen} onChange={choose} />
        </FieldGroup>
      )}
    </FormDialog>
  );
}
