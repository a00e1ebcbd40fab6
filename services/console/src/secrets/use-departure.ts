import { useState } from 'react';
import { flushSync } from 'react-dom';
import { useNavigate } from 'react-router';

/**
 * For the page of something that is removed, which renders nothing once `isGone`. Navigating is not enough: while the
 * next page's code is fetched this one stays, and would read again what is no longer there.
 */
export function useDeparture(to: string) {
  const navigate = useNavigate();
  const [isGone, setGone] = useState(false);
  function depart(): void {
    flushSync(() => setGone(true));
    void navigate(to, { replace: true });
  }
  return { isGone, depart };
}
