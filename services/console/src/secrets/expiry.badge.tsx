import { Badge } from '../ui/badge.js';
import { DAY, fromNow, secondsUntil } from './span.js';

export const SOON_DAYS = 30;

export const hasExpired = (at: string | null): boolean => at !== null && secondsUntil(at) <= 0;

/** Nothing, until the expiry is near. */
export function ExpiryBadge({ at }: { at: string | null }) {
  if (!at || secondsUntil(at) > SOON_DAYS * DAY) return null;
  return hasExpired(at) ? <Badge tone="bad">Expired</Badge> : <Badge tone="warn">Expires {fromNow(at)}</Badge>;
}
