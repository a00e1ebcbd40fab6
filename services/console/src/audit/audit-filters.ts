import { AUDIT_OUTCOMES } from '#lib/contracts';
import { useState } from 'react';
import { useSearchParams } from 'react-router';

const DAY_MS = 86_400_000;

export const PERIODS = [
  { value: '1', label: 'Last 24 hours' },
  { value: '7', label: 'Last 7 days' },
  { value: '30', label: 'Last 30 days' },
  { value: '90', label: 'Last 90 days' },
];

/** The API's filters that take a text, by the names that they have in the address too. */
export const FILTER_LABELS = {
  action: 'Action',
  actor_id: 'Actor',
  acted_by_id: 'Acted by',
  target_id: 'Target',
  service: 'Service',
  credential_kind: 'Kind of credential',
  credential_id: 'Credential',
  ip: 'Address',
  request_id: 'Request',
  from: 'From',
  to: 'Before',
};
export type FilterName = keyof typeof FILTER_LABELS;
export const FILTER_NAMES = Object.keys(FILTER_LABELS) as FilterName[];

export type Changes = Partial<Record<FilterName | 'outcome' | 'days', string>>;

export function useAuditFilters() {
  const [search, setSearch] = useSearchParams();
  // "The last day" is counted from when the page was opened, or each render would ask anew.
  const [opened] = useState(Date.now);
  const given: Partial<Record<FilterName, string>> = {};
  for (const name of FILTER_NAMES) given[name] = search.get(name) || undefined;
  const days = PERIODS.find(({ value }) => value === search.get('days'))?.value;
  const filters = {
    ...given,
    from: given.from ?? (days && new Date(opened - Number(days) * DAY_MS).toISOString()),
    outcome: AUDIT_OUTCOMES.find((outcome) => outcome === search.get('outcome')),
  };
  function set(changes: Changes): void {
    const next = new URLSearchParams(location.search);
    for (const [name, value] of Object.entries(changes)) {
      if (value) next.set(name, value);
      else next.delete(name);
    }
    setSearch(next, { preventScrollReset: true });
  }
  return { given, filters, set, isFiltered: Object.values(filters).some(Boolean) };
}
