import { createHash, createHmac, pbkdf2Sync } from 'node:crypto';

const ITERATIONS = 4096;

/**
 * What PostgreSQL keeps of a password (RFC 5802), so that neither the script nor the server's log holds the password.
 * Passwords are random, so the salt need not be, and the script changes only when they do.
 */
function verifierOf(role: string, password: string): string {
  const salt = createHash('sha256').update(`retinue ${role}`).digest().subarray(0, 16);
  const salted = pbkdf2Sync(password, salt, ITERATIONS, 32, 'sha256');
  const keyFor = (purpose: string) => createHmac('sha256', salted).update(purpose).digest();
  const stored = createHash('sha256').update(keyFor('Client Key')).digest('base64');
  return `SCRAM-SHA-256$${ITERATIONS}:${salt.toString('base64')}$${stored}:${keyFor('Server Key').toString('base64')}`;
}

const MARK = 'Retinue';

// The names are common ones, and on a shared server the script would lock another application out.
const refuseOthers = (name: string): string => `\
SELECT 'DO $$BEGIN RAISE ''The role or database ${name} was not made by this script. See docs/deploying.md.''; END$$'
  WHERE EXISTS (SELECT FROM pg_roles WHERE rolname = '${name}' AND shobj_description(oid, 'pg_authid') IS DISTINCT FROM '${MARK}')
  OR EXISTS (SELECT FROM pg_database WHERE datname = '${name}' AND pg_get_userbyid(datdba) <> '${name}') \\gexec`;

// The C collation orders names as the embedded server does. A managed server's administrator is no superuser, and must be
// in a role to give it a database. An extension's name may be a keyword.
const ownedDatabase = (name: string, password: string): string => `
${refuseOthers(name)}
SELECT 'CREATE ROLE "${name}"; COMMENT ON ROLE "${name}" IS ''${MARK}'''
  WHERE NOT EXISTS (SELECT FROM pg_roles WHERE rolname = '${name}') \\gexec
ALTER ROLE "${name}" LOGIN PASSWORD '${verifierOf(name, password)}';
SELECT 'GRANT "${name}" TO CURRENT_USER' FROM pg_roles WHERE rolname = current_user AND NOT rolsuper \\gexec
SELECT 'CREATE DATABASE "${name}" OWNER "${name}" TEMPLATE template0 ENCODING ''UTF8'' LC_COLLATE ''C'''
  WHERE NOT EXISTS (SELECT FROM pg_database WHERE datname = '${name}') \\gexec
REVOKE ALL ON DATABASE "${name}" FROM PUBLIC;
`;

/** A script for psql, from each service's password. */
export const initSql = (passwords: Map<string, string>): string => `\
-- Written by "retinue setup files". Run it with psql as the server's administrator. It is safe to repeat.
\\set ON_ERROR_STOP on
${[...passwords].map(([name, password]) => ownedDatabase(name, password)).join('')}
\\connect orchestrator
SELECT 'CREATE EXTENSION IF NOT EXISTS vector' FROM pg_available_extensions WHERE name = 'vector' \\gexec
`;
