import { ANYTHING, api } from '#lib/contracts';
import type { Query } from '@tanstack/react-query';
import { client } from './client.js';
import { listedExtensions, operationNamed } from './extensions.js';
import { invalidate, queryClient } from './queries.js';

const REST_MS = 700;
const RETRY_MS = 5000;
const MOST_WAITS = 50;

type Group = keyof typeof api;

/** The groups that show what another changes. */
const FOLLOWERS: Partial<Record<Group, Group[]>> = {
  executions: ['tools', 'accountLimits', 'providers', 'workspace', 'memory'],
  tasks: ['board'],
  board: ['tasks'],
  templates: ['workforces', 'agents'],
  agents: ['workforces', 'tools'],
  mcpServers: ['mcpAttachments', 'tools'],
  mcpCommands: ['mcpServers', 'mcpAttachments'],
  mcpAttachments: ['tools'],
  billing: ['ledger', 'budgets', 'checkout'],
  subscriptions: ['plans', 'sales', 'invoices', 'checkout', 'patreon', 'paymentMethods'],
  paymentEvents: ['sales', 'adminInvoices', 'revenue'],
  kv: ['secrets'],
  secrets: ['rotators'],
  certificateAuthorities: ['certificateRoles', 'certificates'],
  certificateRoles: ['certificates'],
  extensions: ['auth'],
};

/** A search or a test is asked for by a person, and is not repeated behind their back. */
function isPlainRead({ queryKey: [group, name] }: Query): boolean {
  return (operationNamed(`${String(group)}.${String(name)}`, listedExtensions())?.method ?? 'GET') === 'GET';
}

const isOfPage = ({ queryKey: [group] }: Query): boolean => group !== 'auth';

const rest = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));

/** The notice of a removal can beat its answer, and the page of what was removed is left only on that. */
async function ownActionsDone(): Promise<void> {
  for (let waits = 0; queryClient.isMutating() > 0 && waits < MOST_WAITS; waits++) await rest(100);
}

async function readAgain(groups: Set<string>): Promise<void> {
  // A hidden tab reads what is stale when it is next shown.
  const refetchType = document.hidden ? 'none' : 'active';
  const isAll = groups.has(ANYTHING);
  if (isAll) {
    // Permissions come first, so that nothing is asked for that has just been closed.
    await invalidate({ queryKey: ['auth'], refetchType });
    await rest(50);
    await ownActionsDone();
  }
  const isNamed = (group: string) => groups.has(group) || (groups.has('services') && group.endsWith('ParkedEvents'));
  const isChanged = (query: Query) => (isAll ? isOfPage(query) : isNamed(String(query.queryKey[0])));
  await invalidate({ predicate: (query) => isChanged(query) && isPlainRead(query), refetchType });
}

/** Holds the console's one WebSocket open, and reads again whatever it says has changed. */
export async function followChanges(signal: AbortSignal, onConnection: (isUp: boolean) => void): Promise<void> {
  let unread = new Set<string>();
  let isReading = false;
  async function note(groups: string[]): Promise<void> {
    for (const group of groups) for (const each of [group, ...(FOLLOWERS[group as Group] ?? [])]) unread.add(each);
    if (isReading) return;
    isReading = true;
    while (unread.size > 0 && !signal.aborted) {
      await ownActionsDone();
      const changed = unread;
      unread = new Set();
      await readAgain(changed);
      await rest(REST_MS);
    }
    isReading = false;
  }
  // Notices are not replayed, so whatever was read before the socket opened is read again.
  function connected(isUp: boolean): void {
    const hasReadPages = queryClient.getQueryCache().getAll().some(isOfPage);
    if (isUp) void note([hasReadPages ? ANYTHING : 'auth']);
    onConnection(isUp);
  }

  while (!signal.aborted) {
    try {
      for await (const { groups } of client.live.changes({ signal, onConnection: connected })) void note(groups);
    } catch {
      if (!signal.aborted) onConnection(false);
    }
    await rest(RETRY_MS);
  }
}
