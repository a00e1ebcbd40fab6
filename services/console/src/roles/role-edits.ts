import { ApiError } from '#lib/client';
import { api, groupOf, type Role } from '#lib/contracts';
import { useEffect, useState } from 'react';
import { client } from '../api/client.js';
import { keyOf } from '../api/operations.js';
import { queryClient, refreshGroups } from '../api/queries.js';
import { useRead } from '../api/reads.js';
import { toastFailure } from '../ui/toast.js';
import { HOLDINGS } from '../users/candidates.js';
import type { Edit } from './permission-grid.js';

const TRIES = 3;

/** Writes on the role as it is now. If someone else changes it in between, it begins again from their version. */
export async function onLatest(id: string, write: (role: Role) => Promise<Role>): Promise<Role> {
  let role = await client.roles.get({ id });
  for (let tries = 1; ; tries++) {
    try {
      return await write(role);
    } catch (error) {
      if (tries === TRIES || !(error instanceof ApiError && [404, 409].includes(error.status))) throw error;
      const refusedOn = role.updated_at;
      role = await client.roles.get({ id });
      if (role.updated_at === refusedOn) throw error;
    }
  }
}

/** A change of one permission is sent as that, which is what the audit log then shows. */
async function save(role: Role, edit: Edit): Promise<Role> {
  const { id, permissions: before, updated_at } = role;
  const permissions = edit.redo(before);
  const added = permissions.filter((each) => !before.includes(each));
  const [permission, ...others] = [...added, ...before.filter((each) => !permissions.includes(each))];
  if (!permission) return role;
  if (others.length > 0) return client.roles.update({ id, permissions, if_updated_at: updated_at });
  return (added.length > 0 ? client.roles.addPermission : client.roles.removePermission)({ id, permission });
}

// Outside the page, so that clicks are saved in their order though it is left and opened again.
let queue = Promise.resolve();
let unsaved = 0;

const warn = (event: Event): void => event.preventDefault();

/** A role's permissions with the clicks that are still being saved. One that is refused is taken back. */
export function useRoleEdits(id: string) {
  const role = useRead(api.roles.get, { id }).data;
  const [pending, setPending] = useState<Edit[]>([]);
  const isSaving = pending.length > 0;
  useEffect(() => {
    if (isSaving) addEventListener('beforeunload', warn);
    return () => removeEventListener('beforeunload', warn);
  }, [isSaving]);

  async function run(edit: Edit): Promise<void> {
    const queryKey = keyOf(api.roles.get, { id });
    try {
      const saved = await onLatest(id, (latest) => save(latest, edit));
      await queryClient.cancelQueries({ queryKey });
      queryClient.setQueryData(queryKey, saved);
    } catch (error) {
      toastFailure(error as Error);
    }
    setPending((before) => before.filter((each) => each !== edit));
    if (--unsaved === 0) refreshGroups(HOLDINGS.map(groupOf));
  }

  return {
    permissions: pending.reduce((value, edit) => edit.redo(value), role?.permissions ?? []),
    isSaving,
    push(edit: Edit): void {
      unsaved++;
      setPending((before) => [...before, edit]);
      queue = queue.then(() => run(edit));
    },
  };
}
