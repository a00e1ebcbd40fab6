import { SlidersHorizontal, X } from 'lucide-react';
import { use } from 'react';
import { ServicesContext } from '../api/services.js';
import { Button } from '../ui/button.js';
import { FieldRow, SelectField, TextField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import type { Values } from '../ui/form.js';
import { optionsOf } from '../ui/format.js';
import { Time } from '../ui/time.js';
import { useDialog } from '../ui/use-dialog.js';
import { localMoment, momentIn } from '../ui/values.js';
import { shortId, useDirectory } from '../users/directory.js';
import { type Changes, FILTER_LABELS, FILTER_NAMES, type FilterName, useAuditFilters } from './audit-filters.js';

const CREDENTIALS = [
  ...['access_token', 'personal_access_token', 'api_key', 'agent_key', 'service_account'],
  ...['oauth_token', 'delegation', 'impersonation', 'chat_link'],
];
const PERIOD: FilterName[] = ['from', 'to'];

const isMoment = (text = ''): boolean => !Number.isNaN(Date.parse(text));

interface MoreFiltersProps {
  periodOnly?: boolean;
  /** Those that have a control of their own beside this. */
  shownBeside?: FilterName[];
  nameOf(id: string): string;
}

/** A button for the rarer filters, and a chip for each that is set. */
export function MoreFilters({ periodOnly, shownBeside = [], nameOf }: MoreFiltersProps) {
  const dialog = useDialog();
  const { given, set } = useAuditFilters();
  const names = periodOnly ? PERIOD : FILTER_NAMES;
  return (
    <>
      <Button
        icon={SlidersHorizontal}
        onClick={() => dialog.open(<FiltersDialog names={names} onClose={dialog.close} />)}
      >
        {periodOnly ? 'Other period' : 'More filters'}
      </Button>
      {names.map((name) => {
        const value = given[name];
        return (
          value &&
          !shownBeside.includes(name) && (
            <button
              key={name}
              type="button"
              title="Remove this filter"
              onClick={() => set({ [name]: '' })}
              className="flex min-h-8 items-center gap-1.5 rounded-lg bg-accent-soft px-2.5 text-left text-sm wrap-anywhere text-accent"
            >
              <span className="shrink-0 font-medium">{FILTER_LABELS[name]}</span>
              {PERIOD.includes(name) && isMoment(value) ? <Time at={value} /> : nameOf(value)}
              <X className="size-3.5" />
            </button>
          )
        );
      })}
      {dialog.shown}
    </>
  );
}

function FiltersDialog({ names, onClose }: { names: FilterName[]; onClose(): void }) {
  const { given, set } = useAuditFilters();
  const isWhole = names.includes('action');
  const people = useDirectory(isWhole ? ['user'] : []).optionsOf('user') ?? [];
  // The gateway records nothing.
  const services = use(ServicesContext).filter((name) => name !== 'gateway');
  const shownMoment = (name: FilterName): string => (isMoment(given[name]) ? localMoment(given[name]) : '');

  function apply(value: Values): void {
    const changes: Changes = value('from') ? { days: '' } : {};
    for (const name of names) {
      if (!PERIOD.includes(name)) changes[name] = value(name).trim();
      else if (value(name) !== shownMoment(name)) changes[name] = momentIn(value(name));
    }
    set(changes);
    onClose();
  }

  const common = (name: FilterName) => ({ name, label: FILTER_LABELS[name], defaultValue: given[name] });
  const text = (name: FilterName, placeholder?: string) => (
    <TextField {...common(name)} required={false} mono placeholder={placeholder} />
  );
  function select(name: FilterName, options: typeof people) {
    const value = given[name];
    const other = value && !options.some((each) => each.value === value) ? [{ value, label: shortId(value) }] : [];
    return (
      <SelectField
        key={options.length}
        {...common(name)}
        options={[{ value: '', label: 'Any' }, ...options, ...other]}
      />
    );
  }

  return (
    <FormDialog
      title={isWhole ? 'Filter the log' : 'Choose a period'}
      description={isWhole ? 'A record must match all that you fill in, exactly.' : 'In your own time zone.'}
      submit="Apply"
      mutation={{ error: null, isPending: false }}
      onSubmit={apply}
      onClose={onClose}
    >
      <FieldRow>
        {PERIOD.map((name) => (
          <TextField
            key={name}
            {...common(name)}
            type="datetime-local"
            required={false}
            min="1970-01-02T00:00"
            max="9998-01-01T00:00"
            defaultValue={shownMoment(name)}
          />
        ))}
      </FieldRow>
      {isWhole && (
        <div className="grid gap-4 sm:grid-cols-2">
          {text('action', 'roles.create')}
          {text('target_id', 'An id or a name')}
          <div>{select('service', optionsOf(services))}</div>
          {text('ip')}
          <div>{select('credential_kind', optionsOf(CREDENTIALS))}</div>
          {text('credential_id', 'Its id')}
          <div>{select('actor_id', people)}</div>
          <div>{select('acted_by_id', people)}</div>
          {text('request_id', 'Its id')}
        </div>
      )}
    </FormDialog>
  );
}
