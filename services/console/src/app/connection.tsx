import { WifiOff } from 'lucide-react';
import { useEffect, useState } from 'react';
import { followChanges } from '../api/changes.js';

/** A socket is replaced at each renewal of the sign-in, which is not worth a word. */
const QUIET_MS = 3000;

/** Keeps the pages live, and says so when it cannot. */
export function ConnectionBanner() {
  const [isLost, setLost] = useState(false);
  useEffect(() => {
    const stopped = new AbortController();
    let timer: number | undefined;
    const forget = (): void => {
      clearTimeout(timer);
      timer = undefined;
    };
    void followChanges(stopped.signal, (isUp) => {
      if (!isUp) return void (timer ??= window.setTimeout(setLost, QUIET_MS, true));
      forget();
      setLost(false);
    });
    return () => {
      stopped.abort();
      forget();
    };
  }, []);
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
