import { Link } from 'react-router';

/** Views within a tab. */
export function Segments(props: { label: string; segments: { label: string; to: string; isCurrent: boolean }[] }) {
  return (
    <nav aria-label={props.label} className="flex w-fit rounded-lg border bg-sunken p-0.5">
      {props.segments.map(({ label, to, isCurrent }) => (
        <Link
          key={label}
          to={to}
          preventScrollReset
          aria-current={isCurrent ? 'true' : undefined}
          className="grid h-7.5 place-items-center rounded-md px-3 text-sm font-medium text-muted hover:text-ink aria-[current]:bg-surface aria-[current]:text-ink aria-[current]:shadow-xs sm:h-6.5"
        >
          {label}
        </Link>
      ))}
    </nav>
  );
}
