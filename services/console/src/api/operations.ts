import { type Answer, clientOf, type InputOf, type RequestOptions } from '#lib/client';
import type { Operation } from '#lib/contracts';
import type { QueryKey } from '@tanstack/react-query';
import { clientOptions } from './client.js';

/** Calls an operation that is given as a value, and may be an extension's. */
export function call<Op extends Operation>(
  operation: Op,
  input: InputOf<Op>,
  options?: RequestOptions,
): Promise<Answer<Op>> {
  const { one } = clientOf({ one: { it: operation as Operation } }, clientOptions);
  return one.it(input, options) as Promise<Answer<Op>>;
}

/** It begins with the operation's group, which is how a change to that group finds it. */
export const keyOf = (operation: Operation, input?: object): QueryKey => [
  ...operation.id.split('.'),
  ...(input ? [input] : []),
];
