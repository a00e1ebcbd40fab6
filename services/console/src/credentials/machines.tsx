import { api, type ApiKey, type Clearance } from '#lib/contracts';
import { client } from '../api/client.js';
import type { Lifecycle } from './lifecycle.js';
import { EnrolmentShown, TokenShown } from './secret.dialogs.js';

export const MOST_DAYS = 3650;

export type Machine = Omit<ApiKey, 'scopes'>;

export interface MachineKind extends Lifecycle {
  title: string;
  path: string;
}

export const CLEARANCE_WORDS: Record<Clearance, string> = {
  observer: 'Reads agents, workforces, executions, tasks and triggers.',
  contributor: 'Also makes and changes tasks.',
  operator: 'Also runs and steers work, and deletes tasks.',
  admin: 'Also manages agents, workforces and triggers.',
};

const DISABLED = 'It stops working until it is enabled again. The work that it started stops.';
const REMOVED = 'It stops for good, and so do the work that it started and the keys made with it.';
const REPLACED = 'The old secret stops at once, and so does every key made with it.';

export const API_KEYS: MachineKind = {
  noun: 'API key',
  title: 'API keys',
  path: '/access/api-keys',
  enable: api.apiKeys.enable,
  disable: { operation: api.apiKeys.disable, follows: DISABLED },
  remove: { operation: api.apiKeys.remove, follows: REMOVED },
  regenerate: {
    operation: api.apiKeys.regenerate,
    follows: REPLACED,
    work: async (id, onClose) => <TokenShown {...await client.apiKeys.regenerate({ id })} onClose={onClose} />,
  },
};

export const AGENT_KEYS: MachineKind = {
  noun: 'agent key',
  title: 'Agent keys',
  path: '/access/agent-keys',
  enable: api.agentKeys.enable,
  disable: { operation: api.agentKeys.disable, follows: DISABLED },
  remove: { operation: api.agentKeys.remove, follows: REMOVED },
  regenerate: {
    operation: api.agentKeys.regenerate,
    follows: REPLACED,
    work: async (id, onClose) => <TokenShown {...await client.agentKeys.regenerate({ id })} onClose={onClose} />,
  },
};

export const SERVICE_ACCOUNTS: MachineKind = {
  noun: 'service account',
  title: 'Service accounts',
  path: '/access/service-accounts',
  enable: api.serviceAccounts.enable,
  disable: { operation: api.serviceAccounts.disable, follows: DISABLED },
  remove: {
    operation: api.serviceAccounts.remove,
    follows: 'It stops for good, with its replicas’ keys and its work.',
  },
  regenerate: {
    operation: api.serviceAccounts.regenerate,
    follows: 'The old secret and every replica’s key stop at once. Each replica needs the new secret.',
    work: async (id, onClose) => (
      <EnrolmentShown {...await client.serviceAccounts.regenerate({ id })} onClose={onClose} />
    ),
  },
};
