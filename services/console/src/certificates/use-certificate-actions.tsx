import { api } from '#lib/contracts';
import { RefreshCw, ShieldX } from 'lucide-react';
import { useCan } from '../api/permissions.js';
import type { DialogSlot } from '../ui/use-dialog.js';
import { RenewDialog, RevokeDialog } from './certificate.dialogs.js';
import type { Certificate } from './terms.js';

/** What this user can do to a certificate, as items of a menu. */
export function useCertificateActions({ open, close }: DialogSlot) {
  const can = useCan();
  return (certificate: Certificate) => {
    const { status, role_id, revocation_reason } = certificate;
    const mayRenew = status !== 'revoked' && role_id !== null && can(api.certificates.renew, { id: role_id });
    const mayRevoke = revocation_reason !== 'key_compromise' && can(api.certificates.revoke, certificate);
    return [
      mayRenew && {
        label: 'Renew',
        icon: RefreshCw,
        danger: false,
        onSelect: () => open(<RenewDialog certificate={certificate} onClose={close} />),
      },
      mayRevoke && {
        label: status === 'valid' ? 'Revoke' : 'Report a leaked key',
        icon: ShieldX,
        danger: true,
        onSelect: () => open(<RevokeDialog certificate={certificate} onClose={close} />),
      },
    ].flatMap((item) => item || []);
  };
}
