import { api } from '#lib/contracts';
import { useCan } from '../api/permissions.js';
import { useAll } from '../api/reads.js';
import { LinkButton } from '../ui/button.js';

/** A certificate needs a role, and a role an authority. This leads to the first that is missing. */
export function NextStep() {
  const can = useCan();
  const authorities = useAll(api.certificateAuthorities.list, {}).data;
  const roles = useAll(api.certificateRoles.list, {}).data;
  if (authorities?.length === 0)
    return (
      can(api.certificateAuthorities.create) && (
        <LinkButton to="/secrets/authorities">Start with an authority</LinkButton>
      )
    );
  return (
    roles?.length === 0 &&
    can(api.certificateRoles.create) && <LinkButton to="/secrets/certificate-roles/new">Make a role</LinkButton>
  );
}
