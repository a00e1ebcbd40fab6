import { useMutation } from '@tanstack/react-query';
import { LogOut } from 'lucide-react';
import { Link } from 'react-router';
import { signOut } from '../api/client.js';
import { useUser } from '../api/permissions.js';
import { ThemeButton } from '../app/theme.switch.js';
import { Avatar } from '../ui/avatar.js';
import { Button } from '../ui/button.js';
import { Dialog } from '../ui/dialog.js';
import { ErrorNotice } from '../ui/notice.js';

export function UserPanel() {
  const { name, email } = useUser();
  const leave = useMutation({ mutationFn: signOut });
  return (
    <div className="flex items-center border-t pt-2">
      <Link
        to="/profile"
        title={email}
        className="flex min-w-0 flex-1 items-center gap-2 rounded-lg p-1 hover:bg-sunken"
      >
        <Avatar name={name} />
        <span className="min-w-0">
          <span className="block truncate text-sm leading-4 font-medium">{name}</span>
          <span className="block truncate text-xs text-muted">{email}</span>
        </span>
      </Link>
      <ThemeButton />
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
