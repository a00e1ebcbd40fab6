import { api } from '#lib/contracts';
import { X } from 'lucide-react';
import { useEffect, useState } from 'react';
import { Link } from 'react-router';
import { useCan } from '../api/permissions.js';
import { useRead } from '../api/reads.js';
import { shortId } from '../billing/names.js';
import { Button } from '../ui/button.js';
import { SelectField, TextField } from '../ui/fields.js';
import { TYPING_MS, useParam } from '../ui/filters.js';
import { idIn } from '../ui/ids.js';

const OFFERED = 50;

export function useAccountName(id: string, known?: string): string {
  const read = useRead(api.adminAccounts.get, { id }, { enabled: !known }).data;
  return known ?? read?.name ?? `Account ${shortId(id)}`;
}

/** Billing knows an account by id. Its name, and its page, are for an operator who may read accounts. */
export function AccountLink({ id, name }: { id: string; name?: string }) {
  const mayOpen = useCan()(api.adminAccounts.get);
  const shown = useAccountName(id, name);
  if (!mayOpen) return <span title={id}>{shown}</span>;
  return (
    <Link to={`/system/accounts/${id}`} className="inline-block py-0.5 underline-offset-2 hover:underline">
      {shown}
    </Link>
  );
}

export const useAccountParam = (): string | undefined => idIn(useParam('account')[0]);

/** Shows which account a list is narrowed to, and undoes that. */
export function AccountFilter({ id }: { id: string }) {
  const [, set] = useParam('account');
  return (
    <Button icon={X} title="Remove this filter" className="max-w-full" onClick={() => set(undefined)}>
      <span className="truncate">{useAccountName(id)}</span>
    </Button>
  );
}

/** The form's `id`. There may be too many accounts to list, so it searches. */
export function AccountField() {
  const [typed, type] = useState('');
  const [q, search] = useState('');
  useEffect(() => {
    const timer = setTimeout(() => search(typed.trim()), TYPING_MS);
    return () => clearTimeout(timer);
  }, [typed]);
  const found = useRead(api.adminAccounts.list, { q: q || undefined, per_page: OFFERED }, { keep: true });
  if (!useCan()(api.adminAccounts.list)) return <TextField name="id" label="Account id" mono />;
  const options = (found.data?.items ?? []).map(({ id, name, founder_email }) => ({
    value: id,
    label: founder_email ? `${name} (${founder_email})` : name,
  }));
  return (
    <>
      <TextField
        name="q"
        label="Find the account"
        type="search"
        required={false}
        maxLength={254}
        placeholder="Name or email address"
        hint={found.error?.message}
        value={typed}
        onChange={({ target }) => type(target.value)}
      />
      <SelectField
        name="id"
        label="Account"
        required
        options={[{ value: '', label: options.length > 0 ? 'Choose…' : 'None found' }, ...options]}
      />
    </>
  );
}
