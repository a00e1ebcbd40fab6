import { ACTIONS, holds, MANAGED_ACTIONS, tierOf } from '#lib/authz';
import { api, type Policy } from '#lib/contracts';
import { Plus, X } from 'lucide-react';
import { useUser } from '../api/permissions.js';
import { useAll } from '../api/reads.js';
import { ChipSelect } from '../roles/chip.select.js';
import { inShownOrder, resourceName } from '../roles/resource-names.js';
import { Button } from '../ui/button.js';
import { Checkbox, FieldGroup, type Option } from '../ui/fields.js';
import { capitalized } from '../ui/format.js';
import { ErrorNotice } from '../ui/notice.js';
import { type Directory, MACHINES } from '../users/directory.js';
import { kindsOf, targetOf } from './policy-draft.js';
import { Select, ValueInput } from './value.input.js';

interface Editing<Value> {
  value: Value;
  onChange(value: Value): void;
}

const SORTS = [
  { sort: 'groups', label: 'Groups', add: 'Add a group', kinds: ['group'] },
  { sort: 'roles', label: 'Holders of', add: 'Add a role', kinds: ['role'] },
  { sort: 'users', label: 'Users', add: 'Add a user', kinds: ['user'] },
  { sort: 'keys', label: 'Machines', add: 'Add a key or client', kinds: MACHINES },
] as const;

type SubjectsProps = Editing<Policy['subjects']> & { effect: Policy['effect']; directory: Directory };

export function SubjectsField({ value, onChange, effect, directory }: SubjectsProps) {
  const everyone =
    effect === 'allow'
      ? 'Every person in the account. Keys and service accounts are left out.'
      : 'People, keys and service accounts. Leave yourself out with a condition that their id is not yours.';
  return (
    <FieldGroup name="subjects" label="Who">
      <Checkbox
        label="Everyone"
        hint={everyone}
        checked={value.everyone}
        onChange={({ target }) => onChange({ ...value, everyone: target.checked })}
      />
      {!value.everyone &&
        SORTS.map(({ sort, label, add, kinds }) => {
          const options = directory.optionsOf(...kinds) ?? [];
          return (
            options.length + value[sort].length > 0 && (
              <div key={sort} className="flex items-start gap-3 text-sm">
                <span className="w-20 shrink-0 pt-1.5 text-muted">{label}</span>
                <ChipSelect
                  label={add}
                  options={options}
                  value={value[sort]}
                  onChange={(ids) => onChange({ ...value, [sort]: ids })}
                />
              </div>
            )
          );
        })}
    </FieldGroup>
  );
}

/** The catalogue's kinds. Another tier's are offered to those who hold something in it. */
export function useKinds() {
  const { permissions } = useUser();
  const catalogue = useAll(api.catalogue.list, {});
  const entries = catalogue.data ?? [];
  const open = entries.filter(({ tier, permission }) => tier === 'account' || holds(permissions, permission));
  const options: Option[] = inShownOrder(open.map(({ resource }) => resource)).map((value) => ({
    value,
    label: tierOf(value) === 'account' ? resourceName(value) : `${resourceName(value)} (${tierOf(value)})`,
  }));
  const actionsOf = (kinds: string[]) =>
    ACTIONS.filter((action) =>
      entries.some(
        (entry) => entry.action === action && kinds.some((kind) => kind.endsWith('*') || kind === entry.resource),
      ),
    );
  return { error: catalogue.error, options, actionsOf };
}

const SCOPES = [
  { value: '*', label: 'All of them' },
  { value: 'own', label: 'Only their own' },
  { value: 'one', label: 'Only one' },
];

export function ResourcesField({ value, onChange, directory }: Editing<string[]> & { directory: Directory }) {
  const { options, error } = useKinds();
  return (
    <FieldGroup name="resources" label="On what">
      <ErrorNotice error={error} />
      {value.map((resource, index) => {
        const { kind, scope } = targetOf(resource);
        const reach = scope === '*' || scope === 'own' ? scope : 'one';
        const set = (to: string, within = '*'): void =>
          onChange(value.with(index, within === '*' ? to : `${to}:${within}`));
        const named = directory.optionsOf(kind);
        return (
          <div key={index} role="group" aria-label={`Resource ${index + 1}`} className="flex flex-wrap gap-2">
            <Select
              label="Kind"
              options={[{ value: '*', label: 'Everything in the account' }, ...options]}
              value={kind}
              blank="Choose a kind…"
              required
              className="w-56"
              onChange={set}
            />
            <Select
              label="Which"
              options={SCOPES}
              value={reach}
              className="w-40"
              onChange={(next) => set(kind, next === 'one' ? '' : next)}
            />
            {reach === 'one' && (
              <ValueInput
                label={named?.length ? 'Which one' : 'Its id'}
                value={{ as: 'text', text: scope }}
                isList={false}
                options={named?.length ? named : undefined}
                onChange={({ text }) => set(kind, text)}
              />
            )}
            {value.length > 1 && (
              <Button
                variant="quiet"
                icon={X}
                title={`Remove resource ${index + 1}`}
                onClick={() => onChange(value.toSpliced(index, 1))}
              />
            )}
          </div>
        );
      })}
      <Button variant="quiet" icon={Plus} className="-ml-2" onClick={() => onChange([...value, ''])}>
        Add a kind
      </Button>
    </FieldGroup>
  );
}

export function ActionsField({ value, onChange, resources }: Editing<Policy['actions']> & { resources: string[] }) {
  const kinds = kindsOf(resources);
  const { actionsOf } = useKinds();
  const had: readonly string[] = kinds.length > 0 ? actionsOf(kinds) : ACTIONS;
  const isAny = value.includes('*');
  const offered = (['*', ...ACTIONS, 'manage'] as const).filter(
    (action) => action === '*' || value.includes(action) || had.includes(action),
  );
  return (
    <FieldGroup name="actions" label="Which actions">
      <div className="flex flex-wrap gap-x-5 gap-y-1.5">
        {offered.map((action) => {
          const isCovered = isAny ? action !== '*' : value.includes('manage') && MANAGED_ACTIONS.includes(action);
          return (
            <Checkbox
              key={action}
              label={action === '*' ? 'Any action' : capitalized(action)}
              checked={isCovered || value.includes(action)}
              disabled={isCovered}
              onChange={({ target }) => {
                if (!target.checked) onChange(value.filter((each) => each !== action));
                else onChange(action === '*' ? [action] : [...value, action]);
              }}
            />
          );
        })}
      </div>
    </FieldGroup>
  );
}
