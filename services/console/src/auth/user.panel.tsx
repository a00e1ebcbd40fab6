import { useMutation } from '@tanstack/react-query';
import { LogOut } from 'lucide-react';
import { client, FROM_COOKIE, session } from '../api/client.js';
import { useUser } from '../api/permissions.js';
import { unlessSignedOut } from '../api/session.js';
import { Avatar } from '../ui/avatar.js';
import { Button } from '../ui/button.js';
import { Dialog } from '../ui/dialog.js';
import { ErrorNotice } from '../ui/notice.js';

async function signOut(): Promise<void> {
  await client.auth.logout(FROM_COOKIE).catch(unlessSignedOut);
  session.end();
}

export function UserPanel() {
  const { name, email } = useUser();
  const leave = useMutation({ mutationFn: signOut });
  return (
    <div className="flex items-center gap-2 border-t pt-3 pl-1">
      <Avatar name={name} />
      <div className="min-w-0 flex-1">
        <p className="truncate text-sm font-medium">{name}</p>
        <p className="truncate text-xs text-muted" title={email}>
          {email}
        </p>
      </div>
      <Button variant="quiet" icon={LogOut} title="Sign out" busy={leave.isPending} onClick={() => leave.mutate()} />
      {leave.error && (
        <Dialog
          title="The sign-in could not be ended"
          description="This browser is still signed in. If you cannot wait, clear this site's cookies."
          onClose={leave.reset}
        >
          <ErrorNotice error={leave.error} />
          <div className="flex justify-end gap-2">
            <Button onClick={leave.reset}>Stay signed in</Button>
            <Button variant="danger" onClick={() => leave.mutate()}>
              Try again
            </Button>
          </div>
        </Dialog>
      )}
    </div>
  );
}
