import { holds } from '#lib/authz';
import type { Role } from '#lib/contracts';
import type { Source } from './matrix.js';

/** The parents, then their parents, each once. One that is not among `roles` ends its line. */
export function ancestorsOf(parentIds: readonly string[], roles: readonly Role[]): Role[] {
  const ids = new Set(parentIds);
  const found: Role[] = [];
  for (const id of ids) {
    const role = roles.find((each) => each.id === id);
    if (role) found.push(role);
    for (const parent of role?.inherits ?? []) ids.add(parent);
  }
  return found;
}

/** What is inherited, by the role that lists it. `total` is what the API says that it comes to. */
export function inheritedBy(parentIds: readonly string[], roles: readonly Role[], total: readonly string[] = []) {
  const ancestors = ancestorsOf(parentIds, roles);
  const named = ancestors.flatMap(({ permissions }) => permissions);
  const rest = [...total, ...ancestors.flatMap((role) => role.inherited_permissions)].filter(
    (each) => !holds(named, each),
  );
  const sources: Source[] = ancestors.map(({ name, permissions }) => ({ from: `the role ${name}`, permissions }));
  return rest.length > 0 ? [...sources, { from: 'an inherited role', permissions: [...new Set(rest)] }] : sources;
}
