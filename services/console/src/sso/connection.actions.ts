import { api, type SsoConnection } from '#lib/contracts';
import { CirclePause, CirclePlay, Trash2 } from 'lucide-react';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import type { DialogSlot } from '../ui/use-dialog.js';

export const CONNECTIONS = { to: '/access/sso', label: 'Single sign-on' };
export const PROTOCOLS = { oidc: 'OpenID Connect', saml: 'SAML 2.0' };

export function useConnectionMenu(dialog: DialogSlot, onRemoved?: () => unknown) {
  const can = useCan();
  const changes = [api.ssoConnections.update, api.ssoIdentities.list, api.sso.offered];
  return ({ id, name, enabled }: SsoConnection) => {
    const verb = enabled ? 'Disable' : 'Enable';
    const toggle = () =>
      dialog.confirm({
        title: `${verb} ${name}?`,
        description: enabled
          ? 'Nobody can sign in by it until it is enabled again. Those who are signed in stay so.'
          : 'People can sign in by it again, and you become one of its sponsors.',
        submit: verb,
        danger: enabled,
        work: () => client.ssoConnections.update({ id, enabled: !enabled }),
        changes,
        done: `${name} is ${verb.toLowerCase()}d.`,
      });
    const remove = () =>
      dialog.confirm({
        title: `Remove ${name}?`,
        description:
          'Its identities go, and so do the roles that it gave. Its users stay, but those without a password need a reset link. This cannot be undone.',
        submit: 'Remove',
        work: () => client.ssoConnections.remove({ id }),
        changes,
        done: `${name} is removed.`,
        onSuccess: onRemoved,
      });
    return [
      can(api.ssoConnections.update, { id }) && {
        label: verb,
        icon: enabled ? CirclePause : CirclePlay,
        onSelect: toggle,
      },
      can(api.ssoConnections.remove, { id }) && { label: 'Remove', icon: Trash2, danger: true, onSelect: remove },
    ];
  };
}
