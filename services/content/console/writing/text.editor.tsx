import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { useEffect, useState } from 'react';
import { call, count, ErrorNotice, TextArea } from 'retinue/console';
import { LIMITS } from '../../src/api/fields.js';
import { contentApi } from '../../src/api/index.js';
import { Prose } from './prose.js';

const PAUSE_MS = 400;

/** The field `content`, beside what the service makes of it. */
export function TextEditor({ initial }: { initial: string }) {
  const [typed, setTyped] = useState(initial);
  const [content, setContent] = useState(initial);
  useEffect(() => {
    const timer = setTimeout(() => setContent(typed), PAUSE_MS);
    return () => clearTimeout(timer);
  }, [typed]);
  const isTooLong = typed.length > LIMITS.contentCharacters;
  const { data, error } = useQuery({
    queryKey: ['markdown', 'preview', content],
    queryFn: () => call(contentApi.markdown.preview, { content }),
    enabled: content.trim() !== '' && content.length <= LIMITS.contentCharacters,
    placeholderData: keepPreviousData,
    staleTime: Infinity,
    gcTime: 0,
  });
  const preview = content.trim() === '' ? undefined : data;

  return (
    <div className="grid gap-4 lg:grid-cols-2">
      <TextArea
        name="content"
        label="Text"
        mono
        dir="auto"
        spellCheck
        rows={22}
        required={false}
        defaultValue={initial}
        onChange={({ target }) => setTyped(target.value)}
        hint={
          isTooLong
            ? `This is over the limit of ${count(LIMITS.contentCharacters, 'character')}.`
            : 'Markdown, with tables, task lists and footnotes. HTML tags are left out.'
        }
      />
      <section aria-label="Preview" className="flex min-w-0 flex-col">
        <div className="mb-1.5 flex justify-between text-sm">
          <h2 className="font-medium">Preview</h2>
          {preview && (
            <span className="text-muted">
              {count(preview.word_count, 'word')} · {preview.reading_time} min
            </span>
          )}
        </div>
        <div
          tabIndex={0}
          className="min-h-24 grow space-y-3 overflow-y-auto rounded-lg border p-3 lg:mb-6.5 lg:basis-0"
        >
          <ErrorNotice error={error} />
          {preview ? <Prose html={preview.html} /> : <p className="text-muted">What you write appears here.</p>}
        </div>
      </section>
    </div>
  );
}
