import type { Operation } from '#lib/contracts';
import type { UseInfiniteQueryResult } from '@tanstack/react-query';
import { Lock, type LucideIcon } from 'lucide-react';
import { type ReactNode, useEffect, useRef } from 'react';
import { isClosedToActor, useUser } from '../api/permissions.js';
import { withheld } from '../api/reads.js';
import { Button } from './button.js';
import { ErrorNotice, Notice } from './notice.js';

interface EmptyProps {
  icon: LucideIcon;
  title: string;
  action?: ReactNode;
  children: ReactNode;
}

export function Empty({ icon: Icon, title, action, children }: EmptyProps) {
  return (
    <div className="flex flex-col items-center rounded-xl border border-dashed border-line-strong px-6 py-14 text-center">
      <span className="grid size-10 place-items-center rounded-xl border bg-surface text-muted shadow-xs">
        <Icon className="size-5" />
      </span>
      <h2 className="mt-4 font-semibold">{title}</h2>
      <p className="mt-1 max-w-sm text-sm text-muted">{children}</p>
      {action && <div className="mt-5">{action}</div>}
    </div>
  );
}

export function Loading() {
  return (
    <div role="status" className="animate-pulse space-y-5 rounded-xl border bg-surface p-4">
      <span className="sr-only">Loading</span>
      {['w-2/3', 'w-1/2', 'w-3/5'].map((width) => (
        <div key={width} className="space-y-2">
          <div className={`h-3.5 rounded bg-line ${width}`} />
          <div className="h-3 w-1/4 rounded bg-sunken" />
        </div>
      ))}
    </div>
  );
}

export function WhyClosed({ operation }: { operation: Operation }) {
  if (isClosedToActor(useUser(), operation)) return 'It is not open to someone who acts for another.';
  return (
    <>
      It needs the permission <code>{operation.access}</code>, which an administrator of your account can give you.
    </>
  );
}

interface LoadedProps<Data> {
  query: { data: Data | undefined; error: Error | null; refetch(): unknown };
  children(data: Data): ReactNode;
}

/** A query's data, or its loading or failure. Data that could not be refreshed stays, under the failure. */
export function Loaded<Data>({ query, children }: LoadedProps<Data>) {
  const closed = query.data === undefined && withheld.get(query);
  if (closed)
    return (
      <Notice tone="neutral" icon={Lock} title="This is closed to you.">
        <WhyClosed operation={closed} />
      </Notice>
    );
  return (
    <>
      <ErrorNotice error={query.error} retry={() => query.refetch()} />
      {query.data === undefined ? !query.error && <Loading /> : children(query.data)}
    </>
  );
}

/** Ends a list, and reads its next page on coming into view. */
export function More({ query }: { query: UseInfiniteQueryResult }) {
  const { hasNextPage, isFetching, isError, fetchNextPage } = query;
  const end = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (!end.current || isFetching || isError) return;
    const observer = new IntersectionObserver(([entry]) => void (entry?.isIntersecting && fetchNextPage()));
    observer.observe(end.current);
    return () => observer.disconnect();
  }, [hasNextPage, isFetching, isError, fetchNextPage]);
  if (!hasNextPage) return null;
  return (
    <div ref={end} className="p-2 text-center">
      <Button variant="quiet" busy={isFetching} onClick={() => void fetchNextPage()}>
        Show more
      </Button>
    </div>
  );
}
