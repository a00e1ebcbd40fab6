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
