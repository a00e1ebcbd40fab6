import { useState } from 'react';
import { useNavigate } from 'react-router';
import {
  Button,
  call,
  Card,
  changedFrom,
  Checkbox,
  FieldRow,
  LinkButton,
  listIn,
  SelectField,
  TextArea,
  TextField,
  useWork,
  type Values,
} from 'retinue/console';
import { contentApi } from '../../src/api/index.js';
import { EditorAttachments } from '../attachments/editor-attachments.js';
import { EditorForm } from '../writing/editor.form.js';
import { lineIn, SeoFields, seoIn, textIn } from '../writing/seo.fields.js';
import { TextEditor } from '../writing/text.editor.js';
import { Overtaken, useUnsaved } from '../writing/unsaved.js';
import { type Article, ARTICLES, useCategoryOptions } from './parts.js';

const fieldsIn = (value: Values, start?: Article) => ({
  title: value('title'),
  content: textIn(value('content')),
  slug: lineIn(value('slug')) ?? undefined,
  excerpt: lineIn(value('excerpt')),
  category_id: value('category_id') || null,
  tags: listIn(value('tags')),
  cover_image_url: lineIn(value('cover_image_url')),
  cover_image_alt: lineIn(value('cover_image_alt')),
  is_public: start?.status === 'published' ? start.is_public : value.data.has('is_public'),
  ...seoIn(value),
});

/** It keeps what is typed when the article is read again, and saves only the fields that were changed. */
export function ArticleForm({ article }: { article?: Article }) {
  const [navigate, unsaved] = [useNavigate(), useUnsaved()];
  const [start] = useState(article);
  const [expected, setExpected] = useState(article?.revision);

  function write(value: Values): Promise<Article> {
    const fields = fieldsIn(value, start);
    if (!start) return call(contentApi.articles.create, fields);
    const changed = changedFrom({ ...start, content: textIn(start.content), excerpt: start.custom_excerpt }, fields);
    return call(contentApi.articles.update, { id: start.id, ...changed, expected_revision: expected });
  }
  const save = useWork(write, {
    inForm: true,
    done: start?.status === 'published' ? 'Saved. Readers see it once it is published.' : 'Saved.',
    also: [contentApi.articles.list, contentApi.tags.list],
    onSuccess({ id }) {
      unsaved.mark(false);
      return navigate(`/kb/articles/${id}`, { replace: true });
    },
  });
  const buttons = (
    <>
      <Button type="submit" variant="primary" busy={save.isPending}>
        {start ? 'Save' : 'Save as a draft'}
      </Button>
      <LinkButton to={start ? `/kb/articles/${start.id}` : ARTICLES.to}>Cancel</LinkButton>
    </>
  );

  return (
    <>
      <EditorForm mutation={save} onSubmit={save.mutate} buttons={buttons}>
        <div className="space-y-5" onChange={() => unsaved.mark(true)}>
          <Card>
            <TextField name="title" label="Title" dir="auto" maxLength={200} defaultValue={start?.title} />
            <TextEditor initial={start?.content ?? ''} />
          </Card>
          {article && <EditorAttachments article={article} />}
          <div className="grid items-start gap-5 lg:grid-cols-2">
            <DetailsCard start={start} />
            <Card title="Search engines and sharing">
              <SeoFields seo={start} />
              <FieldRow>
                <TextField
                  name="cover_image_url"
                  label="Cover image"
                  optional
                  mono
                  defaultValue={start?.cover_image_url ?? ''}
                  hint={start ? "An attachment's address." : 'Save the draft first, to attach one.'}
                />
                <TextField
                  name="cover_image_alt"
                  label="What it shows"
                  optional
                  maxLength={300}
                  defaultValue={start?.cover_image_alt ?? ''}
                />
              </FieldRow>
            </Card>
          </div>
          {article?.revision !== expected && !save.isPending && !save.isSuccess && (
            <Overtaken onAccept={() => setExpected(article?.revision)} />
          )}
        </div>
      </EditorForm>
      {unsaved.question}
    </>
  );
}

function DetailsCard({ start }: { start?: Article }) {
  const categories = useCategoryOptions();
  const [category, setCategory] = useState(start?.category_id ?? '');
  // Its own is there before the list has been read, and for someone who may not read that.
  const own =
    start?.category && categories.length === 0 ? [{ value: start.category.id, label: start.category.name }] : [];
  return (
    <Card title="Details">
      <FieldRow>
        <SelectField
          name="category_id"
          label="Category"
          options={[{ value: '', label: 'None' }, ...own, ...categories]}
          value={category}
          onChange={({ target }) => setCategory(target.value)}
        />
        <TextField
          name="tags"
          label="Tags"
          optional
          defaultValue={start?.tags.join(', ')}
          hint="With commas between."
        />
      </FieldRow>
      <TextField
        name="slug"
        label="Slug"
        optional={!start}
        mono
        defaultValue={start?.slug}
        hint={
          start?.published_at
            ? 'Links to an earlier slug go on working.'
            : 'The end of its address. By default from the title.'
        }
      />
      <TextArea
        name="excerpt"
        label="Excerpt"
        optional
        rows={2}
        maxLength={500}
        defaultValue={start?.custom_excerpt ?? ''}
        hint="By default the start of the text."
      />
      {start?.status !== 'published' && (
        <Checkbox
          name="is_public"
          label="Public"
          defaultChecked={start?.is_public}
          hint="Once it is published, anyone can read it without signing in."
        />
      )}
    </Card>
  );
}
