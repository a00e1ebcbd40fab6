import { type EntityClass, given, Owned, type Scoped } from '#lib/database';
import { Column, Entity, Equal, IsNull } from 'typeorm';
import type { Columns, Rows } from './table.js';

/** What the decorators would have made of a class. Errors call a row by the class's name. */
export function entityOf(table: string, noun: string, columns: Columns): EntityClass<Owned> {
  class Row extends Owned {}
  Object.defineProperty(Row, 'name', { value: noun });
  for (const [name, type] of Object.entries(columns))
    Column(type.replace('?', '') as 'text', { nullable: type.endsWith('?') })(Row.prototype, name);
  Entity(table)(Row);
  return Row;
}

const conditionsOf = (where: object = {}): object =>
  Object.fromEntries(
    Object.entries(given(where)).map(([name, value]) => [name, value === null ? IsNull() : Equal(value)]),
  );

export function rowsOf(scoped: Scoped<Owned>): Rows {
  const rows = {
    get: scoped.get.bind(scoped),
    page: (request: Parameters<Rows['page']>[0], where?: object) => scoped.page(request, conditionsOf(where)),
    count: (where?: object) => scoped.count(conditionsOf(where)),
    insert: (fields: object) => scoped.insert(fields),
    // Handlers pass on their input, and no field of that may move a row to another account or owner.
    update: (id: string, changes: object) =>
      scoped.update(id, { ...changes, id: undefined, account_id: undefined, created_by: undefined }),
    remove: scoped.remove.bind(scoped),
  };
  return rows as unknown as Rows;
}
