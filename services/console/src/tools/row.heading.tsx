import { ChevronRight } from 'lucide-react';
import { Badge } from '../ui/badge.js';
import { EFFECTS } from './effects.js';
import { type Row, toolsUnder } from './rows.js';

interface RowHeadingProps {
  row: Row;
  isOpen: boolean;
  toggle(): void;
  /** Shows all that is known of a tool. */
  explain(): void;
}

export function RowHeading({ row, isOpen, toggle, explain }: RowHeadingProps) {
  const { kind, label, description, effect, effectVaries, unavailable } = row;
  const tools = toolsUnder(row).length;
  return (
    <div className="min-w-0 flex-1">
      <div className="flex flex-wrap items-center gap-x-2">
        {kind === 'tool' ? (
          <button
            type="button"
            onClick={explain}
            className="min-h-6 rounded text-left font-mono text-xs wrap-anywhere hover:underline"
          >
            {label}
          </button>
        ) : kind !== 'all' && row.children.length > 0 ? (
          <button
            type="button"
            aria-expanded={isOpen}
            onClick={toggle}
            className="flex min-h-7 items-center gap-1.5 rounded text-left font-medium"
          >
            <ChevronRight className={`size-3.5 text-muted transition-transform ${isOpen ? 'rotate-90' : ''}`} />
            {label}
          </button>
        ) : (
          <span className={`font-medium ${kind === 'group' || kind === 'server' ? 'pl-5' : ''}`}>{label}</span>
        )}
        <span className="text-xs text-muted max-sm:hidden">
          {effect ? (effectVaries ? 'Varies by call' : EFFECTS[effect].label) : tools || ''}
        </span>
        {unavailable && <Badge tone="warn">Unavailable</Badge>}
      </div>
      {unavailable ? (
        <p className={`line-clamp-2 text-xs text-warn ${kind === 'tool' ? '' : 'pl-5'}`}>{unavailable}</p>
      ) : (
        description && <p className="line-clamp-1 text-xs wrap-anywhere text-muted max-sm:hidden">{description}</p>
      )}
    </div>
  );
}
