import {
  call,
  FieldRow,
  FormDialog,
  type ItemOf,
  numberIn,
  SelectField,
  TextArea,
  TextField,
  useWork,
  type Values,
} from 'retinue/console';
import { contentApi } from '../../src/api/index.js';

export type Category = ItemOf<typeof contentApi.categories.list>;

interface Props {
  /** In the tree's order. */
  all: Category[];
  category?: Category;
  parent?: Category;
  onClose(): void;
}

export function CategoryDialog({ all, category, parent, onClose }: Props) {
  function write(value: Values) {
    const fields = {
      name: value('name'),
      parent_id: value('parent_id') || null,
      slug: value('slug').trim() || undefined,
      description: value('description'),
      position: numberIn(value('position')) ?? 0,
    };
    return category
      ? call(contentApi.categories.update, { id: category.id, ...fields })
      : call(contentApi.categories.create, fields);
  }
  const save = useWork(write, { inForm: true, also: [contentApi.categories.list], onSuccess: onClose });
  const below = new Set<string | null>(category ? [category.id] : []);
  for (const { id, parent_id } of all) if (below.has(parent_id)) below.add(id);
  const parents = all
    .filter(({ id }) => !below.has(id))
    .map(({ id, path }) => ({ value: id, label: path.join(' › ') }));
  return (
    <FormDialog
      title={category ? 'Edit category' : 'New category'}
      submit={category ? 'Save' : 'Add'}
      mutation={save}
      onSubmit={save.mutate}
      onClose={onClose}
    >
      <TextField name="name" label="Name" maxLength={100} defaultValue={category?.name} />
      <SelectField
        name="parent_id"
        label="Below"
        options={[{ value: '', label: 'Nothing: at the top' }, ...parents]}
        defaultValue={category?.parent_id ?? parent?.id}
      />
      <TextArea
        name="description"
        label="Description"
        optional
        rows={2}
        maxLength={500}
        defaultValue={category?.description}
      />
      <FieldRow>
        <TextField name="slug" label="Slug" optional mono defaultValue={category?.slug} />
        <TextField
          name="position"
          label="Position"
          type="number"
          optional
          defaultValue={category?.position}
          hint="The lowest comes first."
        />
      </FieldRow>
    </FormDialog>
  );
}
