import { useQueries } from '@tanstack/react-query';
import { useMemo } from 'react';
import { call } from 'retinue/console';
import { contentApi } from '../../src/api/index.js';

// An <img> sends no credential, so it cannot load the attachment of a draft or of a private article by its address.

const ADDRESS = /^\/api\/v1\/kb\/attachments\/([\da-f-]{36})\/content$/;
const MOST_BYTES = 10_000_000;
const BLANK = 'data:image/gif;base64,R0lGODlhAQABAAAAACH5BAEKAAEALAAAAAABAAEAAAICTAEAOw==';

async function dataUrlOf(id: string): Promise<string | null> {
  const { media_type, size } = await call(contentApi.attachments.get, { id });
  if (!media_type.startsWith('image/') || size > MOST_BYTES) return null;
  const { content } = await call(contentApi.attachments.download, { id });
  const reader = new FileReader();
  await new Promise((resolve) => {
    reader.addEventListener('loadend', resolve);
    reader.readAsDataURL(new Blob([content], { type: media_type }));
  });
  return reader.result as string | null;
}

/** For each attachment, what an <img> can load. Null if there is nothing to show. */
function useSources(ids: string[]): (string | null)[] {
  return useQueries({
    // An attachment never changes, so the key is outside its group, which is read again at every upload.
    queries: ids.map((id) => ({
      queryKey: ['attachment-image', id],
      queryFn: () => dataUrlOf(id),
      staleTime: Infinity,
    })),
    combine: sourcesOf,
  });
}

const sourcesOf = (results: { data?: string | null; isPending: boolean }[]) =>
  results.map(({ data, isPending }) => (isPending ? BLANK : (data ?? null)));

/** What to put in an <img> for an address. Undefined for one that the console cannot load. */
export function useShownImage(address: string | null | undefined): string | undefined {
  const id = ADDRESS.exec(address ?? '')?.[1];
  return useSources(id ? [id] : [])[0] ?? undefined;
}

/** Sanitized HTML, with the attachments that it shows put inside it. */
export function useShownHtml(html: string): string {
  const { body, ids } = useMemo(() => {
    const parsed = new DOMParser().parseFromString(html, 'text/html').body;
    return {
      body: parsed,
      ids: [...new Set([...parsed.querySelectorAll('img')].flatMap((image) => idOf(image) ?? []))],
    };
  }, [html]);
  const sources = useSources(ids);
  return useMemo(() => {
    const copy = body.cloneNode(true) as HTMLElement;
    for (const image of copy.querySelectorAll('img')) {
      const id = idOf(image);
      if (!id) continue;
      const source = sources[ids.indexOf(id)];
      if (source) image.src = source;
      else image.replaceWith(`[Image not shown${image.alt && `: ${image.alt}`}]`);
    }
    return copy.innerHTML;
  }, [body, ids, sources]);
}

const idOf = (image: Element): string | undefined => ADDRESS.exec(image.getAttribute('src') ?? '')?.[1];
