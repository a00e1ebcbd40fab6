import type { api, KeyKindName, KeyState } from '#lib/contracts';
import type { ItemOf } from '../api/reads.js';
import type { Tone } from '../ui/badge.js';

export type Version = ItemOf<typeof api.keys.list>;
export type Policy = ItemOf<typeof api.keys.policies>;
export type HistoryEntry = ItemOf<typeof api.keys.history>;

/** A key is all the versions of one kind and owner. */
export interface Key {
  kind: KeyKindName;
  owner: string;
}

export const KINDS = ['signing', 'data', 'root'] as const;

export const STATE_TONES: Record<KeyState, Tone> = {
  pending: 'info',
  active: 'good',
  retiring: 'accent',
  retired: 'neutral',
  revoked: 'bad',
};

export const just = ({ kind, owner }: Key): Key => ({ kind, owner });
export const keyPath = ({ kind, owner }: Key): string => `/secrets/keys/${kind}/${encodeURIComponent(owner)}`;
export const signsTokens = ({ kind, owner }: Key): boolean => kind === 'signing' && owner === 'identity';
export const accountOf = ({ owner }: Key): string | undefined => /^account:(.+)/.exec(owner)?.[1];

const SIGNED: Record<string, string> = { identity: 'Access tokens', orchestrator: 'Receipts', billing: 'Ledger heads' };

export function nameOf(key: Key, accountName?: string): string {
  if (key.kind === 'root') return 'Root key';
  if (key.kind === 'signing') return SIGNED[key.owner] ?? key.owner;
  const account = accountOf(key);
  return account
    ? `Data key of ${accountName ?? `account ${account.slice(-6)}`}`
    : `Data key of the ${key.owner.replace('service:', '')} service`;
}

export function purposeOf(key: Key): string {
  if (key.kind === 'root') return 'Wraps every data key.';
  if (key.kind === 'data')
    return accountOf(key) ? "Encrypts one account's secrets." : "Encrypts one service's secrets and signing keys.";
  return signsTokens(key) ? 'Signs access tokens and OAuth ID tokens.' : 'Signs documents that anyone can verify.';
}
