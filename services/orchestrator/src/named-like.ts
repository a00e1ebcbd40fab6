import { type FindOperator, Raw } from 'typeorm';

/** The condition that a row's name holds a text, in any case. No character of it is a wildcard. */
export const namedLike = (q: string | undefined): { name?: FindOperator<string> } =>
  q ? { name: Raw((name) => `strpos(lower(${name}), lower(:q)) > 0`, { q }) as FindOperator<string> } : {};
