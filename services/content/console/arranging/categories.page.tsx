import { CornerDownRight, FolderTree, Pencil, Plus, Trash2 } from 'lucide-react';
import { Button, call, Empty, ListTable, number, Page, RowTitle, useAll, useCan, useDialog } from 'retinue/console';
import { LIMITS } from '../../src/api/fields.js';
import { contentApi } from '../../src/api/index.js';
import { type Category, CategoryDialog } from './category.dialog.js';

export default function CategoriesPage() {
  const [can, dialog] = [useCan(), useDialog()];
  const categories = useAll(contentApi.categories.list, {});
  const all = categories.data ?? [];
  const open = (props: { category?: Category; parent?: Category }): void =>
    dialog.open(<CategoryDialog all={all} {...props} onClose={dialog.close} />);
  const remove = ({ id, name }: Category): void =>
    dialog.confirm({
      title: `Delete “${name}”?`,
      description: 'Its articles stay, with no category.',
      submit: 'Delete',
      work: () => call(contentApi.categories.remove, { id }),
      changes: [contentApi.categories.list, contentApi.articles.list],
    });
  const mayAdd = can(contentApi.categories.create);
  const add = mayAdd && (
    <Button variant="primary" icon={Plus} onClick={() => open({})}>
      New category
    </Button>
  );
  return (
    <Page
      title="Categories"
      description="The tree by which readers browse. An article is in one category at most."
      actions={add}
    >
      <ListTable
        label="Categories"
        query={categories}
        keyOf={({ id }) => id}
        nameOf={({ name }) => name}
        columns={[
          {
            heading: 'Category',
            cell: ({ id, name, description, depth }) => (
              <div className="flex gap-1.5" style={{ paddingLeft: `${1.25 * Math.max(0, depth - 1)}rem` }}>
                {depth > 0 && <CornerDownRight className="mt-1 text-muted" />}
                <RowTitle to={`/kb/articles?category=${id}`} name={name}>
                  {description}
                </RowTitle>
              </div>
            ),
          },
          { heading: 'Slug', minor: true, cell: ({ slug }) => <span className="text-muted">{slug}</span> },
          { heading: 'Published', numeric: true, cell: ({ article_count }) => number(article_count) },
        ]}
        menu={(category) => [
          can(contentApi.categories.update) && {
            label: 'Edit or move',
            icon: Pencil,
            onSelect: () => open({ category }),
          },
          mayAdd &&
            category.depth < LIMITS.categoryDepth - 1 && {
              label: 'Add one below',
              icon: Plus,
              onSelect: () => open({ parent: category }),
            },
          can(contentApi.categories.remove) &&
            !all.some(({ parent_id }) => parent_id === category.id) && {
              label: 'Delete',
              icon: Trash2,
              danger: true,
              onSelect: () => remove(category),
            },
        ]}
        empty={
          <Empty icon={FolderTree} title="No categories yet">
            Categories group articles by subject, and can hold other categories.
          </Empty>
        }
      />
      {dialog.shown}
    </Page>
  );
}
