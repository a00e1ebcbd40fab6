import { canonicalizeAll, partsOf, tierOf } from '#lib/authz';
import type { Role } from './role.entity.js';

export type SystemRole = Pick<Role, 'name' | 'description' | 'is_essential' | 'permissions'>;

function role(name: string, description: string, permissions: string[], is_essential = false): SystemRole {
  return { name, description, is_essential, permissions: canonicalizeAll(permissions) };
}

// Resources are named one by one, so that a new one, such as an operator's, is not opened to members unasked.
const MEMBER = [
  ...['agent', 'billing', 'execution', 'provider', 'secret', 'task', 'trigger', 'user', 'workforce'].map(
    (resource) => `${resource}:read`,
  ),
  'agent:execute',
  'workforce:execute',
  'secret:execute',
  'tool:execute',
  'execution:update:own',
  'task:create',
  'task:execute',
  'task:update:own',
  'data_source:read',
  'data_source:execute',
  'mcp_server:read',
];

const CONTENT_MANAGER = [...MEMBER, 'agent:*', 'workforce:*', 'task:*'];

/** Each account has its own rows of these, which every start brings up to date. */
export const SYSTEM_ROLES = [
  role('task_worker', "For a program that works through the account's tasks.", [
    'workforce:read',
    'workforce:execute',
    'secret:execute',
    'tool:execute',
    'task:read',
    'task:update',
    'task:execute',
    'execution:read:own',
    'execution:update:own',
    'data_source:execute',
  ]),
  role('system_worker', "For a program that tends the installation. It sees no account's resources.", ['system.*']),
  role('billing_admin', "Looks after the account's plan and credits.", ['billing:*', 'user:read']),
  role('content_manager', 'A member who also writes agents, workforces and tasks.', CONTENT_MANAGER),
  role('developer', 'A content manager who also connects providers, triggers and secrets.', [
    ...CONTENT_MANAGER,
    'execution:*',
    'provider:*',
    'mcp_server:*',
    'trigger:*',
    'secret:update',
    'secret:delete',
    'data_source:*',
  ]),
  role('manager', 'A content manager who also looks after people, and steers or stops any work.', [
    ...CONTENT_MANAGER,
    'execution:*',
    'kill_switch:update',
    'user:*',
    'group:*',
    'role:read',
    'role:admin',
  ]),
  role('member', "Reads and runs the account's workforces, and steers their own work.", MEMBER),
  role('admin', 'Does everything in the first account, and administers the others.', ['account.*', 'admin.*']),
  role('owner', 'Does everything in the account.', ['account.*'], true),
  role('super_admin', 'Does everything, and administers every account.', ['*'], true),
];

const staysInAccount = ({ permissions }: SystemRole): boolean =>
  permissions.map(partsOf).every(({ resource }) => resource !== '*' && tierOf(resource) === 'account');

/** Canonical permissions that one extension gives, by the role's name. */
export type RoleGains = Record<string, string[]>;

/** Whose gains each role has. The others hold all of the account's permissions already, or must hold none. */
const GAINS_OF = new Map([
  ['task_worker', ['task_worker']],
  ['billing_admin', ['billing_admin']],
  ['member', ['member']],
  ['content_manager', ['member', 'content_manager']],
  ['developer', ['member', 'content_manager', 'developer']],
  ['manager', ['member', 'content_manager', 'manager']],
]);

export const takesGains = (name: string): boolean => GAINS_OF.has(name);

function withGains(role: SystemRole, gains: RoleGains[]): SystemRole {
  const gained = (GAINS_OF.get(role.name) ?? []).flatMap((name) => gains.flatMap((each) => each[name] ?? []));
  return { ...role, permissions: canonicalizeAll([...role.permissions, ...gained]) };
}

export const systemRolesOf = ({ is_first }: { is_first: boolean }, gains: RoleGains[] = []): SystemRole[] =>
  (is_first ? SYSTEM_ROLES : SYSTEM_ROLES.filter(staysInAccount)).map((each) => withGains(each, gains));
