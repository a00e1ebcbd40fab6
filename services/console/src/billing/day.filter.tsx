import { useEffect, useRef } from 'react';
import { useParam } from '../ui/filters.js';
import { validDay } from './days.js';

export const useDayParam = (param: string): string | undefined => validDay(useParam(param)[0]);

/** A day in the address. A date that is half typed stays in the field. */
export function DayFilter({ param, label, otherwise = '' }: { param: string; label: string; otherwise?: string }) {
  const [, set] = useParam(param);
  const day = useDayParam(param) ?? otherwise;
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => {
    if (input.current && input.current !== document.activeElement) input.current.value = day;
  }, [day]);
  return (
    <label className="flex items-center gap-2 text-sm text-muted">
      <span className="max-sm:w-14">{label}</span>
      <input
        ref={input}
        type="date"
        defaultValue={day}
        onChange={({ target }) => set(validDay(target.value))}
        className="control w-auto text-ink sm:min-h-8 sm:py-1 sm:text-sm"
      />
    </label>
  );
}
