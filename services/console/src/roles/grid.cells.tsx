import { partsOf } from '#lib/authz';
import { Asterisk, CornerDownRight, Lock, type LucideIcon } from 'lucide-react';
import type { ComponentProps } from 'react';
import { describe, narrowWords } from './matrix-words.js';
import { type Grant, grantsOf, isConditional, type Matrix, mayGrant, narrowScopesOf, stateOf } from './matrix.js';

export interface Grid {
  matrix: Matrix;
  readOnly: boolean;
  /** Not where every tick would have the mark. */
  marksInherited: boolean;
  toggle(cell: string): void;
  toggleAll(cells: string[]): void;
  /** Says which cell the line under the grid explains. */
  point(cell: string): void;
}

type BoxProps = { state: boolean | 'mixed'; isFixed: boolean } & ComponentProps<'input'>;

/** A fixed box is not disabled: it takes the focus and the click, so that it can say why. */
function Box({ state, isFixed, ...input }: BoxProps) {
  return (
    <input
      type="checkbox"
      ref={(element) => {
        if (element) element.indeterminate = state === 'mixed';
      }}
      checked={state === true}
      aria-disabled={isFixed}
      className={`block size-4 shrink-0 scroll-my-36 ${isFixed ? 'accent-muted' : 'cursor-pointer'} ${isFixed && !state ? 'opacity-40' : ''}`}
      {...input}
    />
  );
}

export function ManyBox({ grid, cells, label }: { grid: Grid; cells: string[]; label: string }) {
  if (grid.readOnly) return null;
  if (cells.length === 0) return <span className="size-4" />;
  const state = stateOf(grid.matrix, cells);
  const isFixed = !state && !cells.some((cell) => mayGrant(grid.matrix, cell));
  return (
    <Box aria-label={label} title={label} state={state} isFixed={isFixed} onChange={() => grid.toggleAll(cells)} />
  );
}

export const MARKS = {
  wide: { icon: Asterisk, label: 'By a wildcard, or implied' },
  inherited: { icon: CornerDownRight, label: 'Inherited' },
  barred: { icon: Lock, label: 'Not yours to grant' },
} satisfies Record<string, { icon: LucideIcon; label: string }>;

/** An untick takes it away, though the cell may stay ticked by another. */
const isRemovable = ({ from, how }: Grant): boolean => !from && how !== 'implied';

export function Cell({ grid, cell }: { grid: Grid; cell: string }) {
  const { matrix, readOnly } = grid;
  const { resource, action, scope } = partsOf(cell);
  const grants = grantsOf(matrix, cell);
  const narrow = grants.length === 0 && scope === '*' ? narrowScopesOf(matrix, cell) : [];
  const partly = grants.length === 0 && isConditional(matrix, cell) ? 'if' : narrowWords(narrow);
  const isInherited = grid.marksInherited && grants.some(({ from }) => from);
  const isBarred = grants.length === 0 && !mayGrant(matrix, cell);
  const isWide = grants.length > 0 && grants.every(({ how }) => how !== 'listed');
  const Mark = (isInherited && MARKS.inherited.icon) || (isWide && MARKS.wide.icon) || (isBarred && MARKS.barred.icon);
  const said = describe(matrix, cell);
  return (
    <label title={said} className="relative grid h-11 lg:h-9 place-items-center">
      <Box
        aria-label={`${resource}: ${action}${scope === '*' ? '' : ` (${scope})`}`}
        aria-description={said}
        state={grants.length > 0 || (partly !== '' && 'mixed')}
        isFixed={readOnly || isBarred || (grants.length > 0 && !grants.some(isRemovable))}
        onFocus={() => grid.point(cell)}
        onChange={() => grid.toggle(cell)}
      />
      <span
        aria-hidden
        className="absolute text-[0.6875rem] leading-3 whitespace-nowrap text-muted max-lg:bottom-0 max-lg:max-w-full max-lg:truncate lg:left-1/2 lg:ml-2.5"
      >
        {partly || (Mark && <Mark className="size-3" />)}
      </span>
    </label>
  );
}
