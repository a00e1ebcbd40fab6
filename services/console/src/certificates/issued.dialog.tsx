import { EyeOff } from 'lucide-react';
import { Copyable } from '../ui/copy.js';
import { Dialog, Done } from '../ui/dialog.js';
import { Fold } from '../ui/fold.js';
import { Notice } from '../ui/notice.js';
import { Time } from '../ui/time.js';
import { SaveButton } from './certificate.parts.js';
import { type Chained, filenameOf, titleOf } from './terms.js';

export type Issued = Chained & { private_key?: string };

/** An RSA key fills a screen, so its download comes first and its text is folded. */
export function IssuedDialog({ issued, onClose }: { issued: Issued; onClose(): void }) {
  const { private_key, chain, not_after } = issued;
  const name = titleOf(issued);
  return (
    <Dialog
      title={`${name} is signed`}
      description={
        <>
          It is valid until <Time at={not_after} />.
        </>
      }
      onClose={onClose}
    >
      {private_key && (
        <Notice tone="warn" icon={EyeOff} title="Save the private key now.">
          It is shown only this once, and Retinue does not keep it.
        </Notice>
      )}
      <div className="flex flex-wrap gap-2">
        {private_key && <SaveButton label="Private key" filename={filenameOf(name, '.key')} content={private_key} />}
        <SaveButton label="Chain" filename={filenameOf(name, '.chain.pem')} content={chain} />
        {private_key && (
          <SaveButton
            label="Both in one file"
            filename={filenameOf(name, '.bundle.pem')}
            content={`${private_key.trim()}\n${chain}`}
          />
        )}
      </div>
      <div>
        {private_key && (
          <Fold summary="The private key as text">
            <Copyable label="Private key" value={private_key} />
          </Fold>
        )}
        <Fold summary="The chain as text">
          <Copyable label="Chain" value={chain} />
        </Fold>
      </div>
      <Done onClick={onClose} />
    </Dialog>
  );
}
