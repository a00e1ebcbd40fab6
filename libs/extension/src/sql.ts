import { OWNED_COLUMNS as owned, sql as statement } from '#lib/database';

// The types are written out, here and beside this, so that the package's declarations need none of TypeORM's or pg's.

export interface Statement {
  name: string;
  text: string;
  values: unknown[];
}

/** Its `${values}` are parameters, never text. Name the columns that it returns, since it is prepared. */
export const sql: (strings: TemplateStringsArray, ...values: unknown[]) => Statement = statement;

/** For a `CREATE TABLE`: `id`, `account_id`, `created_by`, `created_at` and `updated_at`. */
export const OWNED_COLUMNS: string = owned;
