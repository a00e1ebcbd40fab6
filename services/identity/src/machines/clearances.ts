import { canonicalizeAll } from '#lib/authz';
import type { Clearance } from '#lib/contracts';

const observer = ['agent:read', 'workforce:read', 'execution:read', 'task:read', 'trigger:read'];
const contributor = [...observer, 'task:create', 'task:update'];
const operator = [
  ...contributor,
  'agent:execute',
  'workforce:execute',
  'execution:update',
  'task:execute',
  'task:delete',
];
const admin = [...operator, 'agent:manage', 'workforce:manage', 'trigger:manage', 'provider:read'];

const SCOPES: Record<Clearance, string[]> = { observer, contributor, operator, admin };

/** A key keeps the scopes that it was made with, so a later change here widens none beyond what its maker held. */
export const scopesAt = (clearance: Clearance): string[] => canonicalizeAll(SCOPES[clearance]);
