import { InvalidArgumentError } from 'commander';

export function parseList(text: string): string {
  // An unset shell variable would otherwise choose the default, which may be everything.
  if (!/[^\s,]/.test(text)) throw new InvalidArgumentError('It must name at least one.');
  return text;
}
