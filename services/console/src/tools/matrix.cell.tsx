import type { Ruling } from '#lib/contracts';
import { Check, CircleDashed, Hand, type LucideIcon, Minus } from 'lucide-react';
import { type Cell, isStricter, RULINGS } from './grants.js';

export const LOOKS: Record<Ruling | 'mixed', { label: string; icon: LucideIcon; ink: string; fill: string }> = {
  deny: { label: 'Off', icon: Minus, ink: 'text-muted', fill: 'bg-bad-soft text-bad!' },
  ask: { label: 'Ask', icon: Hand, ink: 'text-warn', fill: 'bg-warn-soft' },
  allow: { label: 'Allowed', icon: Check, ink: 'text-good', fill: 'bg-good-soft' },
  mixed: { label: 'Mixed', icon: CircleDashed, ink: 'text-accent', fill: '' },
};

interface MatrixCellProps {
  label: string;
  cell: Cell;
  /** It is the row of an effect, which limits and grants nothing. */
  isLimit: boolean;
  /** Missing for someone who may not change the agent. */
  onChange?(ruling: Ruling): void;
}

/** A plain `<select>`, which a keyboard, a phone and a screen reader all know. */
export function MatrixCell({ label, cell, isLimit, onChange }: MatrixCellProps) {
  const isNoLimit = isLimit && cell.ruling === 'allow';
  const { icon: Icon, ink, fill } = LOOKS[isNoLimit ? 'deny' : (cell.ruling ?? 'mixed')];
  const nameOf = (ruling: Ruling) => (isLimit && ruling === 'allow' ? 'No limit' : LOOKS[ruling].label);
  return (
    <span className={`relative inline-flex rounded-md ${ink} ${cell.isSet ? fill : ''}`}>
      <Icon className="pointer-events-none absolute top-1/2 left-2 size-3.5 -translate-y-1/2" />
      <select
        aria-label={label}
        title={cell.why}
        value={cell.ruling ?? ''}
        disabled={!onChange}
        onChange={({ target }) => onChange?.(target.value as Ruling)}
        className="h-7 w-24 appearance-none rounded-md border border-transparent pl-7 text-xs font-medium enabled:cursor-pointer enabled:hover:border-line-strong *:bg-surface *:text-ink *:disabled:text-muted"
      >
        {!cell.ruling && (
          <option value="" disabled>
            {cell.share ?? LOOKS.mixed.label}
          </option>
        )}
        {RULINGS.map((ruling) => (
          <option key={ruling} value={ruling} disabled={isStricter(cell.cap, ruling)}>
            {nameOf(ruling)}
            {ruling === cell.ruling && cell.isPartlyHeld && ' *'}
          </option>
        ))}
      </select>
    </span>
  );
}
