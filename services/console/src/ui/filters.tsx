import { Search } from 'lucide-react';
import { type ReactNode, useEffect, useRef } from 'react';
import { useSearchParams } from 'react-router';
import { type Option, Options } from './fields.js';

export const TYPING_MS = 250;

/** A filter that lives in the address. With `allowed`, any other value counts as none. */
export function useParam<Value extends string = string>(name: string, allowed?: readonly Value[]) {
  const [search, setSearch] = useSearchParams();
  const given = (search.get(name) || undefined) as Value | undefined;
  function set(value: string | undefined): void {
    // The address itself is read, since another filter may have changed it after this render.
    const next = new URLSearchParams(location.search);
    if (value) next.set(name, value);
    else next.delete(name);
    setSearch(next, { replace: true, preventScrollReset: true });
  }
  return [given && allowed && !allowed.includes(given) ? undefined : given, set] as const;
}

export function Filters({ children }: { children: ReactNode }) {
  return (
    <div role="search" className="flex flex-wrap items-center gap-2">
      {children}
    </div>
  );
}

export function SearchFilter({ param = 'q', label }: { param?: string; label: string }) {
  const [value = '', set] = useParam(param);
  const input = useRef<HTMLInputElement>(null);
  const timer = useRef<number>(undefined);
  useEffect(() => {
    if (input.current && input.current !== document.activeElement) input.current.value = value;
  }, [value]);
  useEffect(() => () => clearTimeout(timer.current), []);
  return (
    <div className="relative min-w-0 grow basis-48 sm:max-w-72">
      <Search className="pointer-events-none absolute top-1/2 left-2.5 -translate-y-1/2 text-muted" />
      <input
        ref={input}
        type="search"
        aria-label={label}
        placeholder={label}
        defaultValue={value}
        onChange={({ target }) => {
          clearTimeout(timer.current);
          timer.current = window.setTimeout(() => set(target.value.trim()), TYPING_MS);
        }}
        className="control pl-8 sm:min-h-8 sm:py-1 sm:text-sm"
      />
    </div>
  );
}

interface SelectFilterProps {
  param: string;
  label: string;
  /** What choosing nothing is called, such as "Any status". Without it the first option is the default. */
  any?: string;
  options: readonly Option[];
}

export function SelectFilter({ param, label, any, options }: SelectFilterProps) {
  const [value = '', set] = useParam(param);
  return (
    <select
      aria-label={label}
      value={value}
      onChange={({ target }) => set(target.value)}
      className="control w-auto text-ink max-sm:min-w-0 max-sm:grow max-sm:basis-36 sm:max-w-56 sm:min-h-8 sm:py-1 sm:text-sm"
    >
      <Options options={any ? [{ value: '', label: any }, ...options] : options} />
    </select>
  );
}
