import { migration } from '#lib/database';

export const roleGains = migration(
  'RoleGains',
  '2026-12-20T10:30Z',
  `-- What an extension gives each system role, by the role's name.
   ALTER TABLE announced_permissions
     ADD gains jsonb NOT NULL DEFAULT '{}',
     ADD is_withdrawn boolean NOT NULL DEFAULT false`,
);
