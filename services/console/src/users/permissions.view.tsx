import { holds, intersect, partsOf, tierOf } from '#lib/authz';
import { api, type User } from '#lib/contracts';
import { CircleHelp, Info } from 'lucide-react';
import { useCan } from '../api/permissions.js';
import { useAll, useRead } from '../api/reads.js';
import { coveredBy, inScope, type Source } from '../roles/matrix.js';
import { PermissionGrid } from '../roles/permission-grid.js';
import { PermissionList } from '../roles/permission.list.js';
import { LinkButton } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Facts } from '../ui/facts.js';
import { ErrorNotice, Notice } from '../ui/notice.js';
import { Loading } from '../ui/states.js';

/** What a user may do: by their roles, and by policies too if the reader may read those. */
export function PermissionsView({ user }: { user: User }) {
  const can = useCan();
  const roles = useAll(api.roles.list, {});
  const catalogue = useAll(api.catalogue.list, {});
  const effective = useRead(api.policies.permissionsOf, { id: user.id });
  const reads = [roles, catalogue, effective];
  const error = reads.find((read) => read.error)?.error;
  if (error) return <ErrorNotice error={error} retry={() => reads.map((read) => read.error && read.refetch())} />;
  if (reads.some(({ isLoading }) => isLoading)) return <Loading />;

  const held = effective.data?.permissions;
  const conditional = effective.data?.conditional_permissions ?? [];
  const byRoles = (roles.data ?? [])
    .filter(({ id }) => user.roles.some((role) => role.id === id))
    .map((role) => ({
      from: `the role ${role.name}`,
      permissions: [...role.permissions, ...role.inherited_permissions],
    }));
  const given = byRoles.flatMap(({ permissions }) => permissions);
  const isEveryRoleKnown = byRoles.length === user.roles.length;
  const sources: Source[] = held
    ? [
        ...byRoles.map(({ from, permissions }) => ({
          from,
          permissions: permissions.flatMap((each) => (holds(held, each) ? [each] : intersect([each], held))),
        })),
        {
          from: isEveryRoleKnown ? 'a policy' : 'a policy, or a role that you may not read',
          permissions: held.filter((each) => !holds(given, each)),
        },
      ]
    : byRoles;

  const known = catalogue.data?.map(({ permission }) => permission) ?? [];
  const cells = given.flatMap((each) => coveredBy(known, each).map((cell) => inScope(cell, partsOf(each).scope)));
  const denied = held ? [...new Set(cells)].filter((cell) => !holds([...held, ...conditional], cell)) : [];
  const entitlements = given.filter((each) => tierOf(partsOf(each).resource) === 'plan');

  return (
    <>
      {user.status === 'suspended' && (
        <Notice tone="warn" icon={Info} title="They are suspended.">
          None of this works until they are reactivated.
        </Notice>
      )}
      {!held && (
        <Notice tone="info" icon={Info}>
          This is what {isEveryRoleKnown ? 'their roles' : 'the roles that you may read'} give. Policies, which you may
          not read, can add to it or take from it.
        </Notice>
      )}
      {held && (
        <Card
          title="Beside their roles"
          aside={
            can(api.policies.explainFor) && (
              <LinkButton
                to={`/access/policies/test?who=${user.id}`}
                variant="quiet"
                icon={CircleHelp}
                className="-mr-2"
              >
                Test access
              </LinkButton>
            )
          }
        >
          <Facts
            facts={[
              ['Denied by a policy', <PermissionList permissions={denied} />],
              ['Depends on the resource', <PermissionList permissions={conditional} />],
              entitlements.length > 0 && ['From the plan', <PermissionList permissions={entitlements} />],
            ]}
          />
        </Card>
      )}
      <PermissionGrid
        label={`What ${user.name} may do`}
        value={[]}
        inherited={sources}
        conditional={conditional}
        readOnly
      />
    </>
  );
}
