import type { Operation } from '#lib/contracts';
import type { ComponentType } from 'react';
import { type Can, useCan } from '../api/permissions.js';
import { useBrought } from './brought.js';
import { type Section, type SectionName, SECTIONS } from './sections.js';

export type Load = () => Promise<{ default: ComponentType }>;

export interface PageRoute {
  path: string;
  section: SectionName;
  /** The page is for those who may call this, or any of these. */
  needs: Operation | Operation[];
  /** If that is open to more people than the page is for, they must also be allowed one of these. */
  andOneOf?: Operation[];
  load: Load;
  /** Puts the page in its section's menu, among whose entries a lower `order` comes first. */
  menu?: { label: string; order: number; Count?: ComponentType };
}

const features = import.meta.glob<PageRoute[]>('../*/routes.ts', { eager: true, import: 'routes' });

/** Every page inside the frame. A feature's folder names its own in `routes.ts`. */
export const PAGES = Object.values(features).flat();

type Placed = Omit<PageRoute, 'load' | 'section'> & { section: string };

const entriesOf = (pages: Placed[]) =>
  pages.flatMap(({ menu, ...page }) => (menu ? [{ ...page, ...menu }] : [])).sort((a, b) => a.order - b.order);

const ENTRIES = entriesOf(PAGES);

/** An operation that stands between the user and a page, if one does. */
export function lackedFor(can: Can, { needs, andOneOf }: Pick<PageRoute, 'needs' | 'andOneOf'>): Operation | undefined {
  return [[needs].flat(), andOneOf ?? []].find((any) => any.length > 0 && !any.some((each) => can(each)))?.[0];
}

/** The parts of the console that this user may open. */
export function useMenu() {
  const can = useCan();
  const brought = useBrought();
  const open = [...ENTRIES, ...entriesOf(brought.pages)].filter((entry) => !lackedFor(can, entry));
  const { profile, ...others } = SECTIONS;
  const sections: [string, Section][] = [...Object.entries(others), ...brought.sections, ['profile', profile]];
  return sections.flatMap(([name, section]) => {
    const entries = open.filter((entry) => entry.section === name);
    return entries[0] ? [{ ...section, name, entries, first: entries[0] }] : [];
  });
}
