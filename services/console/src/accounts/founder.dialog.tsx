import { api } from '#lib/contracts';
import { useAct } from '../api/actions.js';
import { ShownOnce } from '../ui/copy.js';
import { TextField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import { toast } from '../ui/toast.js';

export function FounderDialog({ onClose }: { onClose(): void }) {
  const invite = useAct(api.invitations.inviteFounder, {
    inForm: true,
    onSuccess({ email, link }) {
      if (link) return;
      toast(`An invitation is on its way to ${email}.`);
      onClose();
    },
  });
  if (invite.data?.link) {
    const { url, token } = invite.data.link;
    const values = { 'Invitation link': url ?? `${location.origin}/accept-invitation#token=${token}` };
    return <ShownOnce title={`Send this to ${invite.data.email}`} values={values} onClose={onClose} />;
  }
  return (
    <FormDialog
      title="New account"
      description="The account is made when its founder accepts. Until then the invitation is listed with your own."
      submit="Invite the founder"
      mutation={invite}
      onSubmit={(value) =>
        invite.mutate({
          account_name: value('account_name'),
          email: value('email'),
          name: value('name').trim() || undefined,
        })
      }
      onClose={onClose}
    >
      <TextField name="account_name" label="Account's name" />
      <TextField name="email" label="Founder's email" type="email" />
      <TextField name="name" label="Founder's name" optional />
    </FormDialog>
  );
}
