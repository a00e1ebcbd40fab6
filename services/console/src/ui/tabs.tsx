import { useEffect, useRef } from 'react';
import { Link } from 'react-router';

interface TabsProps {
  label: string;
  /** The query parameter that holds the choice. An empty value leaves it out. */
  param: string;
  current: string;
  tabs: { value: string; label: string }[];
}

export function Tabs({ label, param, current, tabs }: TabsProps) {
  const row = useRef<HTMLElement>(null);
  // On a phone the current tab may be past the edge.
  useEffect(() => {
    const tab = row.current?.querySelector<HTMLElement>('[aria-current]');
    if (tab) row.current?.scrollTo({ left: tab.offsetLeft - (row.current.clientWidth - tab.offsetWidth) / 2 });
  }, [current]);
  return (
    <nav
      ref={row}
      aria-label={label}
      className="relative flex gap-1 overflow-x-auto shadow-[inset_0_-1px_var(--color-line)]"
    >
      {tabs.map((tab) => (
        <Link
          key={tab.value}
          to={{ search: tab.value && `?${param}=${tab.value}` }}
          preventScrollReset
          aria-current={tab.value === current ? 'page' : undefined}
          className="border-b-2 border-transparent px-2.5 py-2 text-sm font-medium whitespace-nowrap text-muted -outline-offset-2 hover:text-ink aria-[current]:border-accent aria-[current]:text-ink"
        >
          {tab.label}
        </Link>
      ))}
    </nav>
  );
}
