import { Button } from '../ui/button.js';
import { Dialog } from '../ui/dialog.js';
import { ScopesView } from './scopes.field.js';

export function ScopesDialog({ title, scopes, onClose }: { title: string; scopes: string[]; onClose(): void }) {
  return (
    <Dialog title={title} wide onClose={onClose}>
      <ScopesView scopes={scopes} />
      <div className="flex justify-end">
        <Button onClick={onClose}>Close</Button>
      </div>
    </Dialog>
  );
}
