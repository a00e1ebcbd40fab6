import type { Feature } from '#lib/service';
import { CatalogueModule } from '../catalogue/catalogue.module.js';
import { Group } from '../groups/group.entity.js';
import { GroupsModule } from '../groups/groups.module.js';
import { catalogue } from '../migrations/catalogue.migration.js';
import { inheritanceAndGroups } from '../migrations/groups.migration.js';
import { roleGains } from '../migrations/role-gains.migration.js';
import { Role } from './role.entity.js';
import { RolesModule } from './roles.module.js';

export const roles: Feature = {
  modules: [RolesModule, GroupsModule, CatalogueModule],
  entities: [Role, Group],
  migrations: [inheritanceAndGroups, catalogue, roleGains],
  conflicts: {
    roles_name: 'A role with this name exists already.',
    groups_name: 'A group with this name exists already.',
  },
};
