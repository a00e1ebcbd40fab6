import { SearchFilter, SelectFilter, useParam } from '../ui/filters.js';
import { optionsOf } from '../ui/format.js';
import { idIn } from '../ui/ids.js';
import { KINDS } from './key.js';

export function useKeyFilters() {
  const [kind] = useParam('kind', KINDS);
  const [owner] = useParam('owner');
  return { kind, owner: owner && idIn(owner) ? `account:${owner.toLowerCase()}` : owner };
}

export function KeyFilters() {
  return (
    <>
      <SearchFilter param="owner" label="Owner or account id" />
      <SelectFilter param="kind" label="Kind" any="Any kind" options={optionsOf(KINDS)} />
    </>
  );
}
