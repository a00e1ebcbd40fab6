import { canonicalize, InvalidPermission, partsOf, tierOf } from '#lib/authz';
import type { Announcement } from '#lib/contracts';
import { type RoleGains, takesGains } from '../roles/system-roles.js';
import { isCheckable } from './known-permissions.js';

export interface Claim {
  /** For the catalogue, as `resource:action`. */
  permissions: string[];
  gains: RoleGains;
  /** Each offer to a role that is not taken up, as `role permission`. */
  refused: string[];
}

function readable(spelling: string): string[] {
  try {
    return canonicalize(spelling);
  } catch (error) {
    if (error instanceof InvalidPermission) return [];
    throw error;
  }
}

/**
 * What an announcement adds to the catalogue and to the system roles. A route may ask for a permission on a resource
 * that is `taken`, but that neither adds an action to it nor lets the service hand it out.
 */
export function claimOf({ routes, extension }: Announcement, taken: ReadonlySet<string>): Claim {
  const checked = routes.flatMap(({ access, checks = [] }) => [access, ...checks]).filter(isCheckable);
  const permissions = [...new Set(checked)].filter((each) => !taken.has(partsOf(each).resource)).sort();
  const own = new Set(permissions.map((each) => partsOf(each).resource).filter((each) => tierOf(each) === 'account'));

  const claim: Claim = { permissions, gains: {}, refused: [] };
  for (const [role, spellings] of Object.entries(extension?.roles ?? {}))
    for (const spelling of spellings) {
      const given = readable(spelling).filter((each) => takesGains(role) && own.has(partsOf(each).resource));
      if (given.length === 0) claim.refused.push(`${role} ${spelling}`);
      else claim.gains[role] = [...(claim.gains[role] ?? []), ...given];
    }
  return claim;
}
