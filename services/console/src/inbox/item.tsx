import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { Labels, withoutLabel } from '../ui/labels.js';
import { Time } from '../ui/time.js';

interface ItemProps {
  title: string;
  to: string;
  workforce: { name: string; labels: readonly string[] };
  at: string;
  children: ReactNode;
}

/** An execution or a task in the inbox, above what it asks for. */
export function Item({ title, to, workforce: { name, labels }, at, children }: ItemProps) {
  return (
    <article aria-label={title} className="divide-y rounded-xl border bg-surface shadow-xs">
      <div className="flex flex-wrap items-center gap-x-3 gap-y-1 rounded-t-xl bg-canvas px-4 py-2.5 text-sm text-muted">
        <Link
          to={to}
          className="line-clamp-2 grow basis-64 py-0.5 font-medium wrap-anywhere text-ink underline-offset-2 hover:underline"
        >
          {title}
        </Link>
        <span className="truncate">{withoutLabel(name, labels)}</span>
        <Labels labels={labels} />
        <Time at={at} />
      </div>
      {children}
    </article>
  );
}
