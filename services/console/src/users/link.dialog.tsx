import type { CopiedLink } from '#lib/contracts';
import { ShownOnce } from '../ui/copy.js';
import { Time } from '../ui/time.js';

/** Where no public address is set, the console's own is the best there is. */
export const addressOf = ({ url, token }: CopiedLink, path: string): string =>
  url ?? `${location.origin}${path}#token=${token}`;

interface LinkDialogProps {
  title: string;
  address: string;
  email: string;
  expires: string;
  onClose(): void;
}

/** A link that would have been mailed, had Retinue a mail server. */
export function LinkDialog({ title, address, email, expires, onClose }: LinkDialogProps) {
  return (
    <ShownOnce title={title} values={{ Link: address }} onClose={onClose}>
      <p className="text-sm wrap-anywhere text-muted">
        No mail server is set, so pass it to {email} yourself. It works once, for whoever has it, until{' '}
        <Time at={expires} />.
      </p>
    </ShownOnce>
  );
}
