import type { Scope } from '#lib/authz';
import { conflict, type Input, invalid, notFound } from '#lib/contracts';
import { Database, sql } from '#lib/database';
import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import type { categories } from '../api/categories.js';
import { LIMITS } from '../api/fields.js';
import { chosenSlug, freeSlug } from '../slugs/slug.js';
import { Category } from './category.entity.js';
import { inTreeOrder, type Placed } from './tree.js';

export type Counted = Placed & { article_count: number };

/** Throws unless the categories are a tree, once one has this parent. */
function requireTree(all: Category[], parentId: string | null | undefined): void {
  if (parentId && !all.some(({ id }) => id === parentId))
    throw invalid('parent_id', 'must be a category of this account');
  const tree = inTreeOrder(all);
  if (tree.length < all.length) throw invalid('parent_id', 'must not be the category itself, or one below it');
  if (tree.some(({ depth }) => depth >= LIMITS.categoryDepth))
    throw invalid('parent_id', `must leave the tree at most ${LIMITS.categoryDepth} deep`);
}

@Injectable()
export class CategoriesService {
  constructor(private readonly database: Database) {}

  async tree(scope: Scope): Promise<Counted[]> {
    const rows = await this.database.rows<{ id: string; count: number }>(sql`
      SELECT categories.id, count(*) FROM categories JOIN articles ON published_category_id = categories.id
      WHERE categories.account_id = ${scope.account_id} GROUP BY 1`);
    const counts = new Map(rows.map(({ id, count }) => [id, count]));
    const tree = inTreeOrder(await this.database.scoped(Category, scope).find());
    return tree.map((category) => ({ ...category, article_count: counts.get(category.id) ?? 0 }));
  }

  async get(scope: Scope, id: string): Promise<Counted> {
    const category = (await this.tree(scope)).find((each) => each.id === id);
    if (!category) throw notFound('category');
    return category;
  }

  create(scope: Scope, input: Input<typeof categories.create>): Promise<Counted> {
    const { name, parent_id = null, description = '', position = 0 } = input;
    const rows = this.database.scoped(Category, scope);
    return this.exclusively(scope, async (all) => {
      if (all.length >= LIMITS.categories) throw conflict(`An account has at most ${LIMITS.categories} categories.`);
      requireTree(all, parent_id);
      const slug = input.slug
        ? chosenSlug(input.slug)
        : await freeSlug(name, 'category', (slugs) => rows.find({ slug: In(slugs) }));
      const category = await rows.insert({ name, slug, parent_id, description, position });
      requireTree([...all, category], parent_id);
      return this.get(scope, category.id);
    });
  }

  update(scope: Scope, { id, slug, ...fields }: Input<typeof categories.update>): Promise<Counted> {
    const { parent_id } = fields;
    return this.exclusively(scope, async (all) => {
      if (parent_id !== undefined)
        requireTree(
          all.map((each) => (each.id === id ? Object.assign(each, { parent_id }) : each)),
          parent_id,
        );
      await this.database.scoped(Category, scope).update(id, { ...fields, slug: slug && chosenSlug(slug) });
      return this.get(scope, id);
    });
  }

  remove(scope: Scope, id: string): Promise<void> {
    return this.exclusively(scope, async (all) => {
      if (all.some(({ parent_id }) => parent_id === id))
        throw conflict('The category has others below it. Move or delete those first.');
      // An edit locks its article and then its category, so this takes them in the same order.
      await this.database.execute(sql`
        SELECT FROM articles WHERE account_id = ${scope.account_id}
          AND (category_id = ${id} OR published_category_id = ${id}) ORDER BY id FOR NO KEY UPDATE`);
      await this.database.scoped(Category, scope).remove(id);
    });
  }

  /** Two moves that are each harmless can make a cycle together, so an account's changes take turns. */
  private exclusively<T>(scope: Scope, work: (all: Category[]) => Promise<T>): Promise<T> {
    return this.database.transaction(async () => {
      await this.database.lock(`categories:${scope.account_id}`);
      return work(await this.database.scoped(Category, scope).find());
    });
  }
}
