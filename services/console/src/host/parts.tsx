import { type Api, groupOf, type Operation } from '#lib/contracts';
import { lazy, Suspense } from 'react';
import { listedExtensions } from '../api/extensions.js';
import type { Load } from '../app/pages.js';

/** As a page of the core, less what would need the extension's code before the page is opened. */
export interface PageRoute {
  path: string;
  /** One of the extension's `sections.ts`, or of the core's. */
  section: string;
  /** The page is for those who may call this, or any of these. */
  needs: Operation | Operation[];
  load: Load;
  menu?: { label: string; order: number };
}

/** An extension's operations by group, as it announced them, for a module that is written without a build. */
export function apiOf(extension: string): Api {
  const groups: Api = {};
  for (const operation of listedExtensions().find(({ name }) => name === extension)?.operations ?? []) {
    const group = groupOf(operation);
    groups[group] = { ...groups[group], [operation.id.slice(group.length + 1)]: operation as unknown as Operation };
  }
  return groups;
}

const Parsed = lazy(async () => ({ default: (await import('../ui/markdown.js')).Markdown }));

/** Untrusted text. The parser is fetched when a page first shows some. */
export function Markdown({ text }: { text: string }) {
  return (
    <Suspense fallback={<p className="whitespace-pre-wrap">{text}</p>}>
      <Parsed text={text} />
    </Suspense>
  );
}
