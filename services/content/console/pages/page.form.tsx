import { useState } from 'react';
import { useNavigate } from 'react-router';
import {
  Button,
  call,
  Card,
  changedFrom,
  FieldRow,
  type ItemOf,
  TextField,
  useWork,
  type Values,
} from 'retinue/console';
import { contentApi } from '../../src/api/index.js';
import { EditorForm } from '../writing/editor.form.js';
import { lineIn, SeoFields, seoIn, textIn } from '../writing/seo.fields.js';
import { TextEditor } from '../writing/text.editor.js';
import { Overtaken, useUnsaved } from '../writing/unsaved.js';

export type Written = ItemOf<typeof contentApi.pages.get>;

/** It keeps what is typed when the page is read again, and saves only the fields that were changed. */
export function PageForm({ page }: { page?: Written }) {
  const [navigate, unsaved] = [useNavigate(), useUnsaved()];
  const [start] = useState(page);
  const [saved, setSaved] = useState(page);
  const [expected, setExpected] = useState(page?.revision ?? 0);

  async function write(value: Values): Promise<Written> {
    const fields = {
      title: value('title'),
      content: textIn(value('content')),
      slug: lineIn(value('slug')) ?? undefined,
      ...seoIn(value),
    };
    if (!saved) return call(contentApi.pages.create, fields);
    const changed = changedFrom(saved, fields);
    const answer = await call(contentApi.pages.update, { id: saved.id, ...changed, expected_revision: expected });
    setSaved({ ...saved, ...changed });
    setExpected(answer.revision);
    return answer;
  }
  const save = useWork(write, {
    inForm: true,
    done: 'Saved.',
    also: [contentApi.pages.list],
    onSuccess({ id }) {
      unsaved.mark(false);
      return page ?? navigate(`/kb/pages/${id}`, { replace: true });
    },
  });
  const button = (
    <Button type="submit" variant="primary" busy={save.isPending}>
      {page?.status === 'published' ? 'Save and publish' : 'Save as a draft'}
    </Button>
  );

  return (
    <>
      <EditorForm mutation={save} onSubmit={save.mutate} buttons={button}>
        <div className="space-y-5" onChange={() => unsaved.mark(true)}>
          <Card>
            <FieldRow>
              <TextField name="title" label="Title" dir="auto" maxLength={200} defaultValue={start?.title} />
              <TextField
                name="slug"
                label="Slug"
                optional={!start}
                mono
                defaultValue={start?.slug}
                hint={
                  page?.status === 'published' ? 'Changing it breaks links to the page.' : 'The end of its address.'
                }
              />
            </FieldRow>
            <TextEditor initial={start?.content ?? ''} />
          </Card>
          <Card title="Search engines">
            <SeoFields seo={start} />
          </Card>
          {page && page.revision > expected && !save.isPending && (
            <Overtaken onAccept={() => setExpected(page.revision)} />
          )}
        </div>
      </EditorForm>
      {unsaved.question}
    </>
  );
}
