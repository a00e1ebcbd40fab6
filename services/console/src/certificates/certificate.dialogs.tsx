import { api, type RevocationReason } from '#lib/contracts';
import { useState } from 'react';
import { useNavigate } from 'react-router';
import { useAct, useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { secondsIn, SpanField } from '../secrets/span.field.js';
import { SelectField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import type { Values } from '../ui/form.js';
import { csrIn, CsrField } from './csr.field.js';
import { type Certificate, certificatePath, REASONS, titleOf } from './terms.js';

type LeafReason = Exclude<RevocationReason, 'ca_compromise'>;

interface Props {
  certificate: Certificate;
  onClose(): void;
}

export const REVOKING = 'Peers refuse it once they fetch the revocation list again. This cannot be undone.';

export function RenewDialog({ certificate, onClose }: Props) {
  const navigate = useNavigate();
  const renew = useWork(
    async (value: Values) =>
      client.certificates.renew({
        id: certificate.id,
        csr: (await csrIn(value)) || undefined,
        lifetime_seconds: secondsIn(value, 'lifetime_seconds'),
      }),
    {
      also: [api.certificates.renew],
      inForm: true,
      done: 'Renewed. This is the new certificate.',
      onSuccess(renewal) {
        onClose();
        return navigate(certificatePath(renewal));
      },
    },
  );
  return (
    <FormDialog
      title={`Renew ${titleOf(certificate)}`}
      description="A new certificate for the same names, within what the role allows now. The old one stays as it is."
      submit="Renew"
      mutation={renew}
      onSubmit={renew.mutate}
      onClose={onClose}
    >
      <SpanField name="lifetime_seconds" label="Lifetime" optional hint="Left empty, as long as the old one's." />
      <CsrField optional hint="Give one to change the key. Without it, the key stays." />
    </FormDialog>
  );
}

export function RevokeDialog({ certificate, onClose }: Props) {
  // Of one that has ended, only a leak of its key is still worth reporting.
  const isValid = certificate.status === 'valid';
  const [reason, setReason] = useState<LeafReason>(isValid ? 'unspecified' : 'key_compromise');
  const revoke = useAct(api.certificates.revoke, { inForm: true, done: 'Certificate revoked.', onSuccess: onClose });
  const reasons = Object.entries(REASONS).filter(([value]) =>
    isValid ? value !== 'ca_compromise' : value === 'key_compromise',
  );
  return (
    <FormDialog
      danger
      title={`Revoke ${titleOf(certificate)}?`}
      description={REVOKING}
      submit="Revoke"
      mutation={revoke}
      onSubmit={() => revoke.mutate({ id: certificate.id, reason })}
      onClose={onClose}
    >
      <SelectField
        name="reason"
        label="Reason"
        options={reasons.map(([value, label]) => ({ value, label }))}
        value={reason}
        onChange={({ target }) => setReason(target.value as LeafReason)}
        hint={
          reason === 'key_compromise' &&
          "The authority's other certificates for this key are revoked too, and it never signs the key again."
        }
      />
    </FormDialog>
  );
}
