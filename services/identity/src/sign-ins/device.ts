import { senderAddress } from '#lib/runtime';

/** Where a request came from. An operation's `Call` is one. */
export interface Device {
  ip?: string;
  userAgent?: string;
}

export const addressOf = ({ ip = '' }: Device): string | null => senderAddress(ip)?.toString() ?? null;

export const isLoopback = (ip: string): boolean => senderAddress(ip)?.range() === 'loopback';
