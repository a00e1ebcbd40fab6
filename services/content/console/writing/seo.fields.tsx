import { Checkbox, TextArea, TextField, type Values } from 'retinue/console';

export interface Seo {
  seo_title: string | null;
  seo_description: string | null;
  canonical_url: string | null;
  noindex: boolean;
}

/** One line, or null if the field was left empty. */
export const lineIn = (text: string): string | null => text.replace(/\s+/g, ' ').trim() || null;

/** A form gives a text area's lines as the platform ends them. */
export const textIn = (text: string): string => text.replace(/\r\n/g, '\n');

export const seoIn = (value: Values): Seo => ({
  seo_title: lineIn(value('seo_title')),
  seo_description: lineIn(value('seo_description')),
  canonical_url: lineIn(value('canonical_url')),
  noindex: value.data.has('noindex'),
});

export function SeoFields({ seo }: { seo?: Seo }) {
  return (
    <>
      <TextField
        name="seo_title"
        label="Title in results"
        optional
        maxLength={200}
        defaultValue={seo?.seo_title ?? ''}
      />
      <TextArea
        name="seo_description"
        label="Description in results"
        optional
        rows={2}
        maxLength={500}
        defaultValue={seo?.seo_description ?? ''}
      />
      <TextField
        name="canonical_url"
        label="Canonical address"
        type="url"
        optional
        mono
        defaultValue={seo?.canonical_url ?? ''}
        hint="Where the original is, if this is a copy."
      />
      <Checkbox name="noindex" label="Ask search engines to leave it out" defaultChecked={seo?.noindex} />
    </>
  );
}
