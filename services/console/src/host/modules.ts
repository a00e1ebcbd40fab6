import type { ConsoleOffer } from '#lib/contracts';
import type { ComponentType } from 'react';

/** What an extension's module exports as `pages`: a component for each path that it announces. */
export type Pages = Record<string, ComponentType | undefined>;

const loads = new Map<string, Promise<Pages>>();
const loaded = new Map<string, Pages>();
const failures = new Map<string, number>();

/** The sheets of the extensions, of which only that of the page in view applies. */
const sheets = new Map<string, HTMLLinkElement>();

function addSheet(href: string): Promise<void> {
  if (sheets.has(href)) return Promise.resolve();
  return new Promise((resolve, reject) => {
    const link = Object.assign(document.createElement('link'), { rel: 'stylesheet', href, media: 'not all' });
    link.onload = () => resolve(void sheets.set(href, link));
    link.onerror = () => {
      link.remove();
      reject(new Error('Its stylesheet could not be fetched.'));
    };
    document.head.append(link);
  });
}

/** Applies a sheet that has been loaded, until the function that it gives is called. */
export function applySheet(href = ''): () => void {
  // Setting the link's own attribute would have the browser load the sheet again.
  const media = sheets.get(href)?.sheet?.media;
  if (media) media.mediaText = 'all';
  return () => void (media && (media.mediaText = 'not all'));
}

async function importPages(address: string): Promise<Pages> {
  await import('./lend.js');
  // A browser remembers that an address failed, and would not ask for it again.
  const tries = failures.get(address);
  const { pages } = (await import(/* @vite-ignore */ tries ? `${address}?try=${tries}` : address)) as { pages?: Pages };
  if (!pages) throw new Error('Its module exports no "pages".');
  return pages;
}

async function fetchAll({ module, stylesheet }: ConsoleOffer): Promise<Pages> {
  try {
    const [pages] = await Promise.all([importPages(module), stylesheet && addSheet(stylesheet)]);
    loaded.set(module, pages);
    return pages;
  } catch (error) {
    failures.set(module, (failures.get(module) ?? 0) + 1);
    loads.delete(module);
    throw error;
  }
}

/** An address holds a hash of the files, so an upgrade is another module. */
export function loadPages(offer: ConsoleOffer): Promise<Pages> {
  const load = loads.get(offer.module) ?? fetchAll(offer);
  loads.set(offer.module, load);
  return load;
}

export const loadedPages = ({ module }: ConsoleOffer): Pages | undefined => loaded.get(module);
