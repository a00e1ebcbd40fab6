import { useEffect, useRef } from 'react';
import { Link, matchRoutes, useLocation, useMatches } from 'react-router';
import { useBrought } from './brought.js';
import { useMenu } from './pages.js';

const HEADINGS = ['Work', 'Build', 'Manage'];
const ROW = 'flex items-center rounded-lg text-sm text-muted -outline-offset-2 hover:text-ink';
const CURRENT = 'aria-[current]:bg-sunken aria-[current]:text-ink';

type Section = ReturnType<typeof useMenu>[number];

export function Navigation() {
  const menu = useMenu();
  const { pathname } = useLocation();
  const { pages } = useBrought();
  const current = useMatches().at(-1)?.handle ?? matchRoutes(pages, pathname)?.[0]?.route.section;
  const nav = useRef<HTMLElement>(null);
  // On a short screen the current page may be past the edge. `scrollIntoView` would also move where Tab begins.
  useEffect(() => {
    const [list, link] = [nav.current, nav.current?.querySelector<HTMLElement>('[aria-current]')];
    if (!list || !link) return;
    const least = link.offsetTop + 2 * link.offsetHeight - list.clientHeight;
    list.scrollTop = Math.min(link.offsetTop, Math.max(list.scrollTop, least));
  }, [pathname]);
  return (
    <nav
      ref={nav}
      aria-label="Main"
      className="relative min-h-0 flex-1 space-y-3 overflow-y-auto mask-b-from-[calc(100%-1.25rem)] pb-4"
    >
      {HEADINGS.map((heading) => {
        const sections = menu.filter((section) => section.heading === heading);
        return (
          sections.length > 0 && (
            <ul key={heading} aria-label={heading} className="space-y-px">
              {sections.map((section) => (
                <SectionLinks key={section.name} section={section} isCurrent={section.name === current} />
              ))}
            </ul>
          )
        );
      })}
    </nav>
  );
}

/** The section that is open lists its pages, if it has several. */
function SectionLinks({ section, isCurrent }: { section: Section; isCurrent: boolean }) {
  const { label, icon: Icon, entries, first } = section;
  const { pathname } = useLocation();
  const isExpanded = isCurrent && entries.length > 1;
  const [shown] = entries
    .filter(({ path }) => `${pathname}/`.startsWith(`${path}/`))
    .sort((a, b) => b.path.length - a.path.length);
  return (
    <li>
      <Link
        to={first.path}
        aria-current={isCurrent && !isExpanded ? 'page' : undefined}
        className={`h-10 gap-2.5 px-2.5 font-medium md:h-7.5 ${ROW} ${CURRENT} ${isExpanded ? 'text-ink!' : ''}`}
      >
        <Icon />
        <span className="flex-1">{label}</span>
        {first.Count && <first.Count />}
      </Link>
      {isExpanded && (
        <ul className="my-0.5 ml-4.5 border-l pl-2">
          {entries.map((entry) => (
            <li key={entry.path}>
              <Link
                to={entry.path}
                aria-current={entry === shown ? 'page' : undefined}
                className={`h-9 px-2.5 aria-[current]:font-medium md:h-6.5 ${ROW} ${CURRENT}`}
              >
                {entry.label}
              </Link>
            </li>
          ))}
        </ul>
      )}
    </li>
  );
}
