import type { ReactNode } from 'react';

/** Names and values. A fact that is `false` is left out, and a value that is missing is a dash. */
export function Facts({ facts }: { facts: ([name: string, value: ReactNode] | false | null | undefined)[] }) {
  return (
    <dl className="grid grid-cols-[minmax(6rem,auto)_minmax(0,1fr)] items-baseline gap-x-6 gap-y-2 text-sm">
      {facts.map(
        (fact) =>
          fact && (
            <div key={fact[0]} className="contents">
              <dt className="text-muted">{fact[0]}</dt>
              <dd className="wrap-anywhere">{fact[1] ?? <None />}</dd>
            </div>
          ),
      )}
    </dl>
  );
}

export function None({ children = '—' }: { children?: string }) {
  return <span className="text-muted">{children}</span>;
}

/** A row of headline figures. */
export function Stats({ children }: { children: ReactNode }) {
  return <dl className="grid grid-cols-[repeat(auto-fit,minmax(9.5rem,1fr))] gap-3">{children}</dl>;
}

export function Stat({ label, value, children }: { label: string; value: ReactNode; children?: ReactNode }) {
  return (
    <div className="rounded-xl border bg-surface px-4 py-3 shadow-xs">
      <dt className="text-sm text-muted">{label}</dt>
      <dd className="mt-0.5 text-xl font-semibold tracking-tight tabular-nums">{value}</dd>
      {children && <dd className="mt-0.5 text-xs text-muted">{children}</dd>}
    </div>
  );
}

/** How much of a limit is used. */
export function Meter({ label, used, limit }: { label: string; used: number; limit: number }) {
  const share = limit > 0 ? Math.min(1, used / limit) : 1;
  return (
    <div
      role="meter"
      aria-label={label}
      aria-valuenow={Math.min(used, limit)}
      aria-valuemax={limit}
      className="h-1.5 min-w-16 overflow-clip rounded-full bg-line"
    >
      <div
        className={`h-full rounded-full ${share >= 1 ? 'bg-bad' : share >= 0.8 ? 'bg-warn' : 'bg-accent'}`}
        style={{ width: `${share * 100}%` }}
      />
    </div>
  );
}

/** Text or JSON as it is, wrapped so that nothing scrolls. */
export function Code({ value }: { value: unknown }) {
  return (
    <pre className="rounded-lg bg-sunken p-3 font-mono text-xs leading-5 wrap-anywhere whitespace-pre-wrap">
      {typeof value === 'string' ? value : JSON.stringify(value, null, 2)}
    </pre>
  );
}
