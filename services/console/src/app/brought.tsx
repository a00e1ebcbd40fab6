import type { ListedExtension, Operation } from '#lib/contracts';
import { use } from 'react';
import { ExtensionsContext, operationNamed } from '../api/extensions.js';
import type { Section } from './sections.js';

export interface BroughtPage {
  extension: ListedExtension;
  path: string;
  section: string;
  needs: Operation[];
  menu?: { label: string; order: number };
}

interface Brought {
  sections: [name: string, Section][];
  pages: BroughtPage[];
}

const iconOf = (paths: string[]): Section['icon'] =>
  function Icon({ className = '' }) {
    return (
      <svg
        aria-hidden
        viewBox="0 0 24 24"
        className={`lucide fill-none stroke-current ${className}`}
        strokeLinecap="round"
        strokeLinejoin="round"
      >
        {paths.map((d) => (
          <path key={d} d={d} />
        ))}
      </svg>
    );
  };

function broughtBy(extensions: readonly ListedExtension[]): Brought {
  const brought: Brought = { sections: [], pages: [] };
  for (const extension of extensions) {
    const { sections = [], pages = [] } = extension.console ?? {};
    // Two extensions may give their sections one name.
    const keyOf = (name: string) => (sections.some((own) => own.name === name) ? `${extension.name}.${name}` : name);
    for (const { name, icon, ...rest } of sections)
      brought.sections.push([keyOf(name), { ...rest, icon: iconOf(icon) }]);
    for (const page of pages) {
      const needs = page.needs.flatMap((id) => operationNamed(id, extensions) ?? []);
      if (needs.length > 0) brought.pages.push({ ...page, extension, needs, section: keyOf(page.section) });
    }
  }
  return brought;
}

const NONE: ListedExtension[] = [];
const known = new WeakMap<object, Brought>();

/** The sections and pages of the extensions, which are known without any of their code. */
export function useBrought(): Brought {
  const extensions = use(ExtensionsContext) ?? NONE;
  const brought = known.get(extensions) ?? broughtBy(extensions);
  known.set(extensions, brought);
  return brought;
}
