import { api } from '#lib/contracts';
import { CalendarClock, RefreshCw, ShieldX, Undo2 } from 'lucide-react';
import { useCan } from '../api/permissions.js';
import { useDialog } from '../ui/use-dialog.js';
import { PolicyDialog, RevokeDialog, RollBackDialog, RotateDialog } from './key.dialogs.js';
import type { Policy, Version } from './key.js';

/** What this user can do to keys, as items of a menu. The page renders `shown`. */
export function useKeyActions() {
  const can = useCan();
  const { open, close, shown } = useDialog();
  return {
    shown,
    /** Without the versions, a rollback is not offered. */
    ofKey(policy: Policy, versions: Version[] = []) {
      const pending = versions.find(({ state }) => state === 'pending');
      const isRotating = Boolean(pending) || (policy.enabled && !policy.next_rotation_at);
      const canGoBack = Boolean(pending) || versions.some(({ state }) => state === 'retiring');
      return {
        rotate: !isRotating &&
          can(api.keys.rotate) && {
            label: 'Rotate now',
            icon: RefreshCw,
            onSelect: () => open(<RotateDialog of={policy} onClose={close} />),
          },
        rollBack: canGoBack &&
          can(api.keys.rollBack) && {
            label: 'Roll back',
            icon: Undo2,
            onSelect: () => open(<RollBackDialog of={policy} pending={pending} onClose={close} />),
          },
        policy: can(api.keys.setPolicy) && {
          label: 'Edit policy',
          icon: CalendarClock,
          onSelect: () => open(<PolicyDialog policy={policy} onClose={close} />),
        },
      };
    },
    ofVersion: (version: Version) => [
      version.state !== 'revoked' &&
        can(api.keys.revoke) && {
          label: 'Revoke',
          icon: ShieldX,
          danger: true,
          onSelect: () => open(<RevokeDialog version={version} onClose={close} />),
        },
    ],
  };
}

export type KeyActions = ReturnType<typeof useKeyActions>;
