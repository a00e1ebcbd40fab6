import { api } from '#lib/contracts';
import { Download } from 'lucide-react';
import { useAct } from '../api/actions.js';
import { useUser } from '../api/permissions.js';
import { Button } from '../ui/button.js';
import { Copyable, ShownOnce } from '../ui/copy.js';
import { TextField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import type { Values } from '../ui/form.js';
import { saveFile } from '../ui/save-file.js';
import { CurrentPassword } from './password.card.js';
import { QrCode } from './qr-code.js';

interface Closing {
  onClose(): void;
}

export function EnrolDialog({ onClose }: Closing) {
  const enrol = useAct(api.totp.enrol, { inForm: true });
  if (enrol.data) return <ScanDialog {...enrol.data} onClose={onClose} />;
  return (
    <FormDialog
      title="Turn on two-step sign-in"
      description="First confirm that it is you."
      submit="Continue"
      mutation={enrol}
      onSubmit={(value) => enrol.mutate({ password: value('password') })}
      onClose={onClose}
    >
      <CurrentPassword />
    </FormDialog>
  );
}

function ScanDialog({ secret, uri, onClose }: { secret: string; uri: string } & Closing) {
  const confirm = useAct(api.totp.confirm, { inForm: true });
  if (confirm.data)
    return <BackupCodes title="Two-step sign-in is on" codes={confirm.data.backup_codes} onClose={onClose} />;
  return (
    <FormDialog
      title="Add Retinue to your app"
      description="Nothing changes until you have entered a code."
      submit="Turn on"
      mutation={confirm}
      onSubmit={(value) => confirm.mutate({ code: value('code') })}
      onClose={onClose}
    >
      <div className="flex items-center gap-4 max-sm:flex-col">
        <QrCode text={uri} label="QR code for an authenticator app" />
        <div className="min-w-0 flex-1 space-y-2 text-sm">
          <p>Scan this with any authenticator app, or type its key in.</p>
          <Copyable label="Key" value={secret} />
        </div>
      </div>
      <TextField
        name="code"
        label="Code"
        inputMode="numeric"
        autoComplete="one-time-code"
        hint="The 6 digits that the app shows."
        mono
      />
    </FormDialog>
  );
}

function BackupCodes({ title, codes, onClose }: { title: string; codes: string[] } & Closing) {
  const { email } = useUser();
  const list = codes.join('\n');
  const content = `Retinue backup codes for ${email} at ${location.host}\nEach works once.\n\n${list}\n`;
  return (
    <ShownOnce title={title} values={{ 'Backup codes': list }} onClose={onClose}>
      <div className="flex items-center justify-between gap-4">
        <p className="text-sm text-muted">Each signs you in once without your app. Keep them apart from it.</p>
        <Button icon={Download} onClick={() => saveFile({ filename: 'retinue-backup-codes.txt', content })}>
          Download
        </Button>
      </div>
    </ShownOnce>
  );
}

const proofIn = (value: Values) => ({ password: value('password'), code: value('code') });

function ProofFields() {
  return (
    <>
      <CurrentPassword />
      <TextField name="code" label="Code" autoComplete="one-time-code" hint="From your app, or a backup code." mono />
    </>
  );
}

export function RegenerateDialog({ onClose }: Closing) {
  const renew = useAct(api.totp.regenerate, { inForm: true });
  if (renew.data)
    return <BackupCodes title="Your new backup codes" codes={renew.data.backup_codes} onClose={onClose} />;
  return (
    <FormDialog
      title="Make new backup codes?"
      description="The ones that you have now stop working."
      submit="Make new codes"
      mutation={renew}
      onSubmit={(value) => renew.mutate(proofIn(value))}
      onClose={onClose}
    >
      <ProofFields />
    </FormDialog>
  );
}

export function DisableDialog({ onClose }: Closing) {
  const disable = useAct(api.totp.disable, { inForm: true, done: 'Two-step sign-in is off.', onSuccess: onClose });
  return (
    <FormDialog
      title="Turn off two-step sign-in?"
      description="Your password alone will sign you in. Your app’s key and your backup codes are destroyed."
      submit="Turn off"
      danger
      mutation={disable}
      onSubmit={(value) => disable.mutate(proofIn(value))}
      onClose={onClose}
    >
      <ProofFields />
    </FormDialog>
  );
}
