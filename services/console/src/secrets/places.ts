interface Located {
  name: string;
  workforce_id?: string | null;
}

/** How the API is told which secret is meant. */
export const named = ({ name, workforce_id }: Located) => ({ name, workforce_id: workforce_id ?? undefined });

export const secretPath = ({ name, workforce_id }: Located): string =>
  `/secrets/${workforce_id ? `workforce/${workforce_id}` : 'account'}/${name}`;

/** A folder of the account's secrets, or of a workforce's. */
export interface Place {
  workforce?: string | null;
  folder?: string;
}

export function pathAt(path: string, { workforce, folder }: Place): string {
  const search = new URLSearchParams({ ...(workforce && { workforce }), ...(folder && { folder }) }).toString();
  return search ? `${path}?${search}` : path;
}

export const folderOf = (name: string): string => name.slice(0, name.lastIndexOf('/') + 1);

export const referenceTo = (name: string, field?: string): string => `{{secret:${name}${field ? `#${field}` : ''}}}`;
