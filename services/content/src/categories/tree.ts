import { sql, type Statement } from '#lib/database';
import type { Category } from './category.entity.js';

/** `path` is the names from the top down to its own. */
export type Placed = Category & { depth: number; path: string[] };

/** Each parent before its children. What no top-level category leads to, as in a cycle, is left out. */
export function inTreeOrder(categories: Category[]): Placed[] {
  const children = new Map<string | null, Category[]>();
  for (const category of categories.toSorted((a, b) => a.position - b.position || a.name.localeCompare(b.name)))
    children.set(category.parent_id, [...(children.get(category.parent_id) ?? []), category]);
  const below = (parentId: string | null, above: string[]): Placed[] =>
    (children.get(parentId) ?? []).flatMap((category) => {
      const path = [...above, category.name];
      return [{ ...category, depth: above.length, path }, ...below(category.id, path)];
    });
  return below(null, []);
}

/** The `id` of a category and of each below it. */
export const subtreeOf = (id: string): Statement => sql`
  WITH RECURSIVE subtree AS (
    SELECT id FROM categories WHERE id = ${id}
    UNION SELECT categories.id FROM categories JOIN subtree ON parent_id = subtree.id
  ) SELECT id FROM subtree`;
