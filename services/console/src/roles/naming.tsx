import { TextField } from '../ui/fields.js';
import type { Values } from '../ui/form.js';

export interface Naming {
  name: string;
  description: string;
}

/** The name and description of a role, a group or a policy. */
export function NamingFields({ initial }: { initial?: Naming }) {
  return (
    <>
      <TextField name="name" label="Name" maxLength={100} defaultValue={initial?.name} />
      <TextField name="description" label="Description" optional maxLength={500} defaultValue={initial?.description} />
    </>
  );
}

export const namingIn = (value: Values): Naming => ({ name: value('name'), description: value('description') });

/** Only what was changed is sent, so that the rest keeps what someone else made of it meanwhile. */
export const changedFrom = <Fields extends object>(before: Fields, after: Fields): Partial<Fields> =>
  Object.fromEntries(
    Object.entries(after).filter(
      ([name, value]) => JSON.stringify(value) !== JSON.stringify(before[name as keyof Fields]),
    ),
  ) as Partial<Fields>;
