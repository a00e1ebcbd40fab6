import { Download } from 'lucide-react';
import { Button } from '../ui/button.js';
import { Copyable } from '../ui/copy.js';
import { Dialog } from '../ui/dialog.js';
import { Facts } from '../ui/facts.js';
import { number } from '../ui/format.js';
import { saveFile } from '../ui/save-file.js';

type Head = Record<'seq' | 'available' | 'held' | 'owed', number>;

const claimsOf = (jws: string): Head =>
  JSON.parse(atob((jws.split('.')[1] ?? '').replaceAll('-', '+').replaceAll('_', '/'))) as Head;

export function SignedHeadDialog({ jws, onClose }: { jws: string; onClose(): void }) {
  const { seq, available, held, owed } = claimsOf(jws);
  return (
    <Dialog
      title="Signed statement"
      description="Billing’s signature on where the ledger stands. Keep it to prove this balance later."
      onClose={onClose}
    >
      <Facts
        facts={[
          ['Last entry', number(seq)],
          ['Available', number(available)],
          ['Held', number(held)],
          ['Owed', number(owed)],
        ]}
      />
      <Copyable label="The statement, as a JWS" value={jws} />
      <p className="text-sm text-muted">
        Anyone can verify it against{' '}
        <a href="/signing-keys/billing/jwks.json" target="_blank" rel="noreferrer" className="link underline">
          billing’s public keys
        </a>
        .
      </p>
      <div className="flex justify-end gap-2">
        <Button onClick={onClose}>Close</Button>
        <Button
          variant="primary"
          icon={Download}
          onClick={() => saveFile({ filename: `ledger-head-${seq}.jws`, content: jws })}
        >
          Download
        </Button>
      </div>
    </Dialog>
  );
}
