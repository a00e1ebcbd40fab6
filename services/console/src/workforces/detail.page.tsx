import type { UseQueryResult } from '@tanstack/react-query';
import { type ReactNode, useEffect, useRef } from 'react';
import { useNavigate } from 'react-router';
import { ErrorNotice } from '../ui/notice.js';
import { Page } from '../ui/page.js';
import { Loaded } from '../ui/states.js';

interface DetailPageProps<Data> {
  /** Until the thing's own name is known. */
  title: string;
  back: { to: string; label: string };
  query: UseQueryResult<Data>;
  children(data: Data): ReactNode;
}

/** A page about one thing, whose header needs that thing. */
export function DetailPage<Data>({ title, back, query, children }: DetailPageProps<Data>) {
  if (query.data === undefined)
    return (
      <Page title={title} back={back}>
        <Loaded query={query}>{() => null}</Loaded>
      </Page>
    );
  return (
    <>
      {query.error && (
        <div className="mx-auto max-w-6xl px-4 pt-5 md:px-8">
          <ErrorNotice error={query.error} retry={query.refetch} />
        </div>
      )}
      {children(query.data)}
    </>
  );
}

/** Leaves the page of what was removed. It is gone when this resolves, so nothing of it is read again. */
export function useLeave(to: string): () => Promise<void> {
  const navigate = useNavigate();
  const onGone = useRef<() => void>(undefined);
  const isShown = useRef(false);
  useEffect(() => {
    isShown.current = true;
    return () => {
      isShown.current = false;
      onGone.current?.();
    };
  }, []);
  // `navigate` resolves before React has taken the page down.
  return () =>
    new Promise((resolve) => {
      if (!isShown.current) return resolve();
      onGone.current = resolve;
      void navigate(to, { replace: true });
    });
}
