import type { AuditRecord } from '#lib/contracts';
import { Badge, type Tone } from '../ui/badge.js';
import { capitalized, number } from '../ui/format.js';

const spaced = (name: string): string =>
  name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .replace(/\b(api|sso|mcp|kv|totp|csv|json)\b/g, (letters) => letters.toUpperCase())
    .replace('oauth', 'OAuth');

/** Such as "Roles: add permission" for `roles.addPermission`. */
export const actionWords = (action: string): string => capitalized(action.split('.').map(spaced).join(': '));

const TONES = new Map<string, Tone>([
  ['success', 'good'],
  ['denied', 'bad'],
  ['failure', 'warn'],
]);

export function Outcome({ outcome, count }: Pick<AuditRecord, 'outcome' | 'count'>) {
  return (
    <Badge tone={TONES.get(outcome)}>
      {capitalized(outcome)}
      {count > 1 && ` × ${number(count)}`}
    </Badge>
  );
}

/** An invitation is gone once it is used, but the record of its making has the address. */
export function addressIn({ details }: AuditRecord): string | undefined {
  const { email } = Object(details) as { email?: unknown };
  return typeof email === 'string' ? email : undefined;
}

/** The kinds in which a target's name is looked for, by the group of the action. */
const TARGETS = new Map([
  ['users', ['user']],
  ['auth', ['user']],
  ['recovery', ['user']],
  ['roles', ['role']],
  ['groups', ['group']],
  ['policies', ['policy', 'user']],
  ['serviceAccounts', ['service_account']],
  ['apiKeys', ['api_key']],
  ['agentKeys', ['agent_key']],
  ['oauthClients', ['oauth_client']],
  ['workforces', ['workforce']],
  ['agents', ['agent']],
  ['providers', ['provider']],
  ['dataSources', ['data_source']],
  ['mcpServers', ['mcp_server']],
]);

export const targetKindsOf = ({ action }: AuditRecord): string[] => TARGETS.get(action.split('.')[0] ?? '') ?? [];
