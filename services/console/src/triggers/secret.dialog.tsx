import { api, type Trigger } from '#lib/contracts';
import { useAct } from '../api/actions.js';
import { usePublicUrl } from '../credentials/addresses.js';
import { Copyable, ShownOnce } from '../ui/copy.js';
import { FormDialog } from '../ui/form.dialog.js';
import { toast } from '../ui/toast.js';
import { KINDS } from './kinds.js';
import { SecretField } from './trigger.fields.js';

interface DialogProps {
  trigger: Trigger;
  onClose(): void;
}

export function WebhookAddress({ trigger: { kind, webhook_path } }: { trigger: Trigger }) {
  const origin = (usePublicUrl() ?? location.origin).replace(/\/$/, '');
  return (
    <>
      <Copyable label="Address" value={`${origin}${webhook_path ?? ''}`} />
      <p className="text-sm text-muted">{KINDS[kind].setup}</p>
    </>
  );
}

export function SecretShown({ trigger, secret, onClose }: DialogProps & { secret: string }) {
  return (
    <ShownOnce title={`The secret of ${trigger.name}`} values={{ 'Signing secret': secret }} onClose={onClose}>
      <div className="space-y-1.5 text-sm">
        <p className="font-medium">Address</p>
        <WebhookAddress trigger={trigger} />
      </div>
    </ShownOnce>
  );
}

export function RotateDialog({ trigger, onClose }: DialogProps) {
  const rotate = useAct(api.triggers.rotate, {
    inForm: true,
    onSuccess({ secret }) {
      if (secret) return;
      toast('The secret is replaced.');
      onClose();
    },
  });
  if (rotate.data?.secret) return <SecretShown trigger={trigger} secret={rotate.data.secret} onClose={onClose} />;
  return (
    <FormDialog
      title={`Replace the secret of ${trigger.name}?`}
      description="The old one stops working at once, so deliveries fail until the sender has the new one. The trigger then runs in your name."
      submit="Replace"
      danger
      mutation={rotate}
      onSubmit={(value) => rotate.mutate({ id: trigger.id, secret: value('secret') || undefined })}
      onClose={onClose}
    >
      <SecretField kind={trigger.kind} />
    </FormDialog>
  );
}
