import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { ErrorNotice } from './notice.js';
import { Page } from './page.js';
import { Loaded } from './states.js';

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
