import { reaches, reachOf } from '#lib/authz';
import { isOpenToBorrowed, type Me, type Operation } from '#lib/contracts';
import { createContext, use } from 'react';
import { ServicesContext } from './services.js';

export const UserContext = createContext<Me | undefined>(undefined);

export function useUser(): Me {
  const user = use(UserContext);
  if (!user) throw new Error('This part of the console needs a signed-in user.');
  return user;
}

/** Someone who acts for another cannot change users, roles or credentials, whatever the other may. */
export const isClosedToActor = ({ actor }: Me, operation: Operation): boolean =>
  Boolean(actor) && operation.service === 'identity' && !isOpenToBorrowed(operation);

export type Can = (operation: Operation, resource?: { id: string; created_by?: string | null }) => boolean;

/** Whether to offer an operation, by its access rule and by whether its service is run. The API has the last word. */
export function useCan(): Can {
  const user = useUser();
  const services = use(ServicesContext);
  return (operation, resource) => {
    const { service, access, narrowable } = operation;
    if (!services.includes(service)) return false;
    if (isClosedToActor(user, operation)) return false;
    if (access === 'public' || access === 'signed-in') return true;
    const reach = reachOf(user.permissions, access);
    if (!narrowable) return reach === 'all';
    if (reachOf(user.conditional_permissions ?? [], access)) return true;
    // A resource that does not name its maker may be the user's own.
    return resource ? reaches(reach, user.id, { created_by: user.id, ...resource }) : reach !== undefined;
  };
}
