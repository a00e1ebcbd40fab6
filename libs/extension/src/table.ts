import type { Page } from '#lib/contracts';

interface Values {
  text: string;
  uuid: string;
  integer: number;
  boolean: boolean;
  timestamptz: Date;
  jsonb: unknown;
}

/** By name. A type that ends in `?` may be null. */
export type Columns = Record<string, keyof Values | `${keyof Values}?`>;

type Fields<C extends Columns> = {
  -readonly [Name in keyof C]: C[Name] extends `${infer Type extends keyof Values}?`
    ? Values[Type] | null
    : Values[C[Name] & keyof Values];
};

export type Row<C extends Columns = Columns> = Fields<C> & {
  id: string;
  account_id: string;
  created_by: string | null;
  created_at: Date;
  updated_at: Date;
};

/** The rows of a table that a scope reaches. Any other is not there: `get`, `update` and `remove` throw NOT_FOUND. */
export interface Rows<C extends Columns = Columns> {
  /** With `lock`, others wait to change the row until the transaction ends. */
  get(id: string, options?: { lock?: boolean }): Promise<Row<C>>;
  /** Newest first. A condition that is undefined is left out. */
  page(request: { page: number; per_page: number }, where?: Partial<Row<C>>): Promise<Page<Row<C>>>;
  count(where?: Partial<Row<C>>): Promise<number>;
  insert(fields: Fields<C>): Promise<Row<C>>;
  /** Fields that are undefined stay as they are. */
  update(id: string, changes: Partial<Fields<C>>): Promise<Row<C>>;
  remove(id: string): Promise<void>;
}
