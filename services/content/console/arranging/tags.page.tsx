import { Pencil, Tags, Trash2 } from 'lucide-react';
import {
  call,
  count,
  Empty,
  Filters,
  FormDialog,
  ListTable,
  number,
  Page,
  RowTitle,
  SearchFilter,
  TextField,
  useAct,
  useCan,
  useDialog,
  useList,
  useParam,
} from 'retinue/console';
import { contentApi } from '../../src/api/index.js';

function RenameDialog({ tag, onClose }: { tag: string; onClose(): void }) {
  const rename = useAct(contentApi.tags.rename, {
    inForm: true,
    done: ({ article_count }) => `Renamed on ${count(article_count, 'article')}.`,
    onSuccess: onClose,
  });
  return (
    <FormDialog
      title={`Rename “${tag}”`}
      description="Readers see it at once. Give the name of another tag to merge the two."
      submit="Rename"
      mutation={rename}
      onSubmit={(value) => rename.mutate({ tag, to: value('to') })}
      onClose={onClose}
    >
      <TextField name="to" label="New name" maxLength={50} defaultValue={tag} />
    </FormDialog>
  );
}

export default function TagsPage() {
  const [can, dialog] = [useCan(), useDialog()];
  const [q] = useParam('q');
  const tags = useList(contentApi.tags.list, { q: q?.slice(0, 50) }, { keep: true });
  const remove = (tag: string): void =>
    dialog.confirm({
      title: `Remove “${tag}”?`,
      description: 'It is taken off every article, published ones too. This cannot be undone.',
      submit: 'Remove',
      work: () => call(contentApi.tags.remove, { tag }),
      changes: [contentApi.tags.list],
    });
  return (
    <Page title="Tags" description="A tag is given in an article's editor, and lasts as long as an article has it.">
      <Filters>
        <SearchFilter label="Search tags" />
      </Filters>
      <ListTable
        label="Tags"
        query={tags}
        keyOf={({ name }) => name}
        columns={[
          {
            heading: 'Tag',
            cell: ({ name }) => <RowTitle to={`/kb/articles?tag=${encodeURIComponent(name)}`} name={name} />,
          },
          { heading: 'Articles', numeric: true, cell: ({ article_count }) => number(article_count) },
        ]}
        menu={({ name }) => [
          can(contentApi.tags.rename) && {
            label: 'Rename or merge',
            icon: Pencil,
            onSelect: () => dialog.open(<RenameDialog tag={name} onClose={dialog.close} />),
          },
          can(contentApi.tags.remove) && { label: 'Remove', icon: Trash2, danger: true, onSelect: () => remove(name) },
        ]}
        empty={
          <Empty icon={Tags} title={q ? 'No tag matches' : 'No tags yet'}>
            Articles that share tags are offered to readers as related.
          </Empty>
        }
      />
      {dialog.shown}
    </Page>
  );
}
