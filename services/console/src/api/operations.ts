import type { Answer, InputOf, RequestOptions } from '#lib/client';
import type { Operation } from '#lib/contracts';
import type { QueryKey } from '@tanstack/react-query';
import { client } from './client.js';

type Callers = Record<string, Record<string, (input: unknown, options?: RequestOptions) => Promise<unknown>>>;

/** The typed client's function for an operation that is given as a value. */
export function call<Op extends Operation>(
  operation: Op,
  input: InputOf<Op>,
  options?: RequestOptions,
): Promise<Answer<Op>> {
  const [group = '', name = ''] = operation.id.split('.');
  const caller = (client as unknown as Callers)[group]?.[name];
  if (!caller) throw new Error(`The client has no operation ${operation.id}.`);
  return caller(input, options) as Promise<Answer<Op>>;
}

/** It begins with the operation's group, which is how a change to that group finds it. */
export const keyOf = (operation: Operation, input?: object): QueryKey => [
  ...operation.id.split('.'),
  ...(input ? [input] : []),
];
