import { api } from '#lib/contracts';
import { ListFilter } from 'lucide-react';
import type { ReactNode } from 'react';
import { useUser } from '../api/permissions.js';
import { useAll } from '../api/reads.js';
import { LinkButton } from '../ui/button.js';
import { Filters, SearchFilter, SelectFilter, useParam } from '../ui/filters.js';
import { idIn } from '../ui/ids.js';
import { Empty } from '../ui/states.js';

const SEARCH_LENGTH = 200;

export function useExecutionFilters() {
  const [[q], [workforce], [by]] = [useParam('q'), useParam('workforce'), useParam('by')];
  const filters = { q: q?.slice(0, SEARCH_LENGTH), workforce_id: idIn(workforce), created_by: idIn(by) };
  return { filters, isFiltered: Object.values(filters).some(Boolean) };
}

export function ExecutionFilters({ children }: { children?: ReactNode }) {
  const me = useUser();
  const workforces = useAll(api.workforces.list, {}).data;
  const others = useAll(api.users.list, {}).data?.filter(({ id }) => id !== me.id) ?? [];
  return (
    <Filters>
      <SearchFilter label="Search objectives" />
      {children}
      {workforces && (
        <SelectFilter
          param="workforce"
          label="Workforce"
          any="Any workforce"
          options={workforces.map(({ id, name }) => ({ value: id, label: name }))}
        />
      )}
      <SelectFilter
        param="by"
        label="Started by"
        any="Started by anyone"
        options={[{ id: me.id, name: 'me' }, ...others].map(({ id, name }) => ({
          value: id,
          label: `Started by ${name}`,
        }))}
      />
    </Filters>
  );
}

export function NoMatch({ all }: { all: string }) {
  return (
    <Empty icon={ListFilter} title="Nothing matches" action={<LinkButton to={all}>Show all</LinkButton>}>
      Try other filters.
    </Empty>
  );
}
