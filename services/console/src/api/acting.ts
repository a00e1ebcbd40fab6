import { ACTING_HEADER } from '#lib/contracts';

const KEY = 'retinue.acting';

/** What a tab knows of acting in another's name. The token itself is in a cookie that no script can read. */
export interface Acting {
  kind: 'impersonation' | 'delegation';
  id: string;
  /** Names the cookie. */
  label: string;
  email: string;
  /** The signed-in user who began it. */
  by: string;
  ends_at: string;
  /** When a delegation's short token must be replaced. */
  renew_at?: number;
}

function saved(): Acting | undefined {
  try {
    return (JSON.parse(sessionStorage.getItem(KEY) ?? 'null') as Acting | null) ?? undefined;
  } catch {
    return undefined;
  }
}

/** It changes only with a page load, so that nothing read as one person is ever shown as the other's. */
export const acting = saved();

// The browser's Back button can bring back a page from before the change.
addEventListener('pageshow', ({ persisted }) => persisted && saved()?.label !== acting?.label && location.reload());

export const actingHeaders = (label: string | undefined): Record<string, string> =>
  label ? { [ACTING_HEADER]: label } : {};

let isLeaving = false;

export function saveActing(next: Acting): void {
  if (!isLeaving) sessionStorage.setItem(KEY, JSON.stringify(next));
}

/** Loads the console again as whoever is signed in. The first reason to leave says where to. */
export function stopActing(path: string): void {
  if (isLeaving) return;
  isLeaving = true;
  sessionStorage.removeItem(KEY);
  location.assign(path);
}

export const ACTING_OVER = '/profile/acting?status=all&over=1';
