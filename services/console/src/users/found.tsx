import type { UseQueryResult } from '@tanstack/react-query';
import { ListFilter } from 'lucide-react';
import { LinkButton } from '../ui/button.js';
import { Empty } from '../ui/states.js';

export const mentions = (search: string | undefined, ...texts: (string | null | undefined)[]): boolean =>
  texts
    .join('\n')
    .toLowerCase()
    .includes(search?.trim().toLowerCase() ?? '');

/** A short list that was read whole, filtered or sorted here. */
export const arranged = <Row,>(query: UseQueryResult<Row[]>, arrange: (rows: Row[]) => Row[]) =>
  ({ ...query, data: query.data && arrange(query.data) }) as UseQueryResult<Row[]>;

export function NoMatch({ noun }: { noun: string }) {
  return (
    <Empty
      icon={ListFilter}
      title={`No ${noun} matches`}
      action={<LinkButton to={{ search: '' }}>Show all</LinkButton>}
    >
      Try other words, or fewer filters.
    </Empty>
  );
}

/** What an empty list says inside a card. */
export function Nothing({ children }: { children: string }) {
  return <p className="px-4 py-6 text-center text-sm text-muted">{children}</p>;
}
