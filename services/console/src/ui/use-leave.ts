import { useEffect, useRef } from 'react';
import { useLocation, useNavigate } from 'react-router';

/**
 * Leaves the address of what was removed. As an act's `onSuccess`, it resolves once the page is off the screen, so that
 * nothing of it is read again. `navigate` alone resolves before React has taken the page down.
 */
export function useLeave(to: string): () => Promise<void> {
  const navigate = useNavigate();
  const { key } = useLocation();
  const onLeft = useRef<() => void>(undefined);
  const isShown = useRef(false);
  useEffect(() => {
    isShown.current = true;
    return () => {
      isShown.current = false;
      onLeft.current?.();
    };
  }, [key]);
  return () =>
    new Promise((resolve) => {
      if (!isShown.current) return resolve();
      onLeft.current = resolve;
      void navigate(to, { replace: true });
    });
}
