import { api } from '#lib/contracts';
import { useUser } from '../api/permissions.js';
import { useAll } from '../api/reads.js';
import { type Option, SelectField } from '../ui/fields.js';
import { SelectFilter, useParam } from '../ui/filters.js';

const ACCOUNT = 'The account';

/** A user by name, as far as the reader may know it. */
export function Person({ id }: { id: string }) {
  const me = useUser();
  const users = useAll(api.users.list, {}, { enabled: id !== me.id });
  const user = id === me.id ? me : users.data?.find((each) => each.id === id);
  return <span title={user?.email ?? id}>{user?.name ?? `User ${id.slice(-6)}`}</span>;
}

export function WorkforceName({ id }: { id: string }) {
  return useAll(api.workforces.list, {}).data?.find((each) => each.id === id)?.name ?? 'A workforce';
}

/** The one in the address is among them even before their names are known. */
function useWorkforceOptions(): Option[] {
  const [chosen] = useParam('workforce');
  const options = (useAll(api.workforces.list, {}).data ?? []).map(({ id, name }) => ({ value: id, label: name }));
  const isMissing = chosen && !options.some(({ value }) => value === chosen);
  return isMissing ? [{ value: chosen, label: 'A workforce' }, ...options] : options;
}

export function OwnerFilter({ any = ACCOUNT }: { any?: string }) {
  const options = useWorkforceOptions();
  return options.length > 0 && <SelectFilter param="workforce" label="Belongs to" any={any} options={options} />;
}

export function OwnerField() {
  const [chosen] = useParam('workforce');
  const options = useWorkforceOptions();
  if (options.length === 0) return null;
  return (
    <SelectField
      name="workforce_id"
      label="Belongs to"
      hint="A workforce's own secret takes the place of the account's of the same name."
      defaultValue={chosen}
      options={[{ value: '', label: ACCOUNT }, ...options]}
    />
  );
}
