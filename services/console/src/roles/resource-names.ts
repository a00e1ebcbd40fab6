import { tierOf, TIERS } from '#lib/authz';
import { words } from '../ui/format.js';
import { plural } from '../ui/plural.js';

/** The core's resources, in the order in which they are shown. Any other goes after them, by its own name. */
const NAMES = new Map([
  ['workforce', 'Workforces'],
  ['agent', 'Agents'],
  ['execution', 'Executions'],
  ['task', 'Tasks'],
  ['trigger', 'Triggers'],
  ['kill_switch', 'Kill switch'],
  ['provider', 'Model providers'],
  ['tool', 'Tools'],
  ['mcp_server', 'MCP servers'],
  ['data_source', 'Data sources'],
  ['secret', 'Secrets'],
  ['certificate', 'Certificates'],
  ['certificate_authority', 'Certificate authorities'],
  ['certificate_role', 'Certificate roles'],
  ['billing', 'Billing'],
  ['charge', 'Charges'],
  ['user', 'Users'],
  ['group', 'Groups'],
  ['role', 'Roles'],
  ['policy', 'Policies'],
  ['service_account', 'Service accounts'],
  ['api_key', 'API keys'],
  ['agent_key', 'Agent keys'],
  ['sso_connection', 'Single sign-on'],
  ['oauth_client', 'OAuth clients'],
  ['delegation', 'Delegations'],
  ['impersonation', 'Impersonations'],
  ['audit', 'Audit log'],
  ['admin.account', 'Accounts'],
  ['admin.credit', 'Credits'],
  ['admin.ledger', 'Ledgers'],
  ['admin.plan', 'Plans'],
  ['admin.payment', 'Payments'],
  ['admin.invoice', 'Invoices'],
  ['admin.revenue', 'Revenue'],
  ['admin.provider', 'Shared providers'],
  ['admin.mcp_command', 'MCP commands'],
  ['admin.oauth_client', 'Self-registered clients'],
  ['admin.impersonation', 'Impersonation'],
  ['system.event', 'Parked events'],
  ['system.key', 'Keys'],
  ['system.kill_switch', 'System kill switch'],
  ['system.resource', 'Registered resources'],
  ['system.command', 'Commands'],
  ['system.chat_link', 'Chat links'],
]);
const ORDER = [...NAMES.keys()];

export const TIER_NAMES = new Map([
  ['account', 'This account'],
  ['admin', 'Other accounts'],
  ['system', 'The installation'],
]);

export const resourceName = (resource: string): string =>
  NAMES.get(resource) ?? plural(words(resource.replace(/^(admin|system)\./, '')));

const placeOf = (resource: string): number => (NAMES.has(resource) ? ORDER.indexOf(resource) : ORDER.length);
const tierPlaceOf = (resource: string): number => TIERS.indexOf(tierOf(resource));

export const inShownOrder = (resources: Iterable<string>): string[] =>
  [...new Set(resources)].sort(
    (a, b) => tierPlaceOf(a) - tierPlaceOf(b) || placeOf(a) - placeOf(b) || a.localeCompare(b),
  );
