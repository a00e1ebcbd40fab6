import { type ComponentProps, useRef } from 'react';
import { AttachmentsCard } from './attachments.card.js';

/** The card inside an article's form, where it can write in the text and in the cover's field. */
export function EditorAttachments({ article }: Pick<ComponentProps<typeof AttachmentsCard>, 'article'>) {
  const place = useRef<HTMLDivElement>(null);

  /** As if it were typed, so that the preview follows and the form knows that it has changed. */
  function type(name: string, write: (field: HTMLInputElement | HTMLTextAreaElement) => void): void {
    const field = place.current?.closest('form')?.elements.namedItem(name);
    if (!(field instanceof HTMLInputElement || field instanceof HTMLTextAreaElement)) return;
    write(field);
    field.dispatchEvent(new Event('input', { bubbles: true }));
    field.focus();
  }
  const insert = (markdown: string): void =>
    type('content', (field) => {
      // In a text that has not been clicked the cursor is at the start, which nobody means.
      const at = field.selectionEnd === 0 ? field.value.length : (field.selectionEnd ?? 0);
      field.setRangeText(`${at > 0 && at === field.value.length ? '\n\n' : ''}${markdown}`, at, at, 'end');
    });
  const setCover = (url: string): void =>
    type('cover_image_url', (field) => field.setRangeText(url, 0, field.value.length));

  // Choosing a file is no change of the article.
  return (
    <div ref={place} onChange={(event) => event.stopPropagation()}>
      <AttachmentsCard article={article} onInsert={insert} onCover={setCover} />
    </div>
  );
}
