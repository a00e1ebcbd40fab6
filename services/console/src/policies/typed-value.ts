import type { Scalar } from '#lib/authz';
import { linesIn } from '../ui/values.js';

export type ScalarType = 'text' | 'number' | 'boolean';

/** A value as it is being typed. A list has an item on each line. */
export interface Typed {
  as: ScalarType;
  text: string;
}

export const BLANK: Typed = { as: 'text', text: '' };

export function typedOf(value: Scalar | Scalar[] | undefined): Typed {
  const items = [value ?? ''].flat();
  const type = typeof items[0];
  return { as: type === 'number' || type === 'boolean' ? type : 'text', text: items.join('\n') };
}

/** Throws if the text is not of its type. */
export function valueOf({ as, text }: Typed, isList: boolean): Scalar | Scalar[] {
  function scalar(item: string): Scalar {
    if (as === 'text') return item;
    if (as === 'boolean' && ['true', 'false'].includes(item)) return item === 'true';
    if (as === 'number' && item.trim() !== '' && Number.isFinite(Number(item))) return Number(item);
    throw new Error(`"${item}" is not ${as === 'number' ? 'a number' : 'true or false'}`);
  }
  return isList ? linesIn(text).map(scalar) : scalar(text);
}
