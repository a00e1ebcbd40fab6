import { WifiOff } from 'lucide-react';
import { useEffect, useState } from 'react';
import { followChanges } from '../api/changes.js';

/** A socket is replaced at each renewal of the sign-in, which is not worth a word. */
const QUIET_MS = 3000;
/** What is read before the socket is open must be read again, so the first page gives it this long. */
const OPENING_MS = 300;

/** Keeps the pages live for as long as this user is signed in. */
export function useConnection(userId: string | undefined) {
  const [isOpening, setOpening] = useState(true);
  const [isLost, setLost] = useState(false);
  useEffect(() => {
    if (!userId) return;
    const stopped = new AbortController();
    const opening = window.setTimeout(setOpening, OPENING_MS, false);
    let timer: number | undefined;
    const forget = (): void => {
      clearTimeout(timer);
      timer = undefined;
    };
    void followChanges(stopped.signal, (isUp) => {
      if (stopped.signal.aborted) return;
      setOpening(false);
      if (!isUp) return void (timer ??= window.setTimeout(setLost, QUIET_MS, true));
      forget();
      setLost(false);
    });
    return () => {
      stopped.abort();
      clearTimeout(opening);
      forget();
    };
  }, [userId]);
  return { isOpening, isLost };
}

export function ConnectionBanner({ isLost }: { isLost: boolean }) {
  return (
    <div aria-live="polite">
      {isLost && (
        <p className="flex items-center justify-center gap-2 bg-warn-soft px-4 py-1.5 text-sm text-warn">
          <WifiOff />
          Reconnecting. What you see may be out of date.
        </p>
      )}
    </div>
  );
}
