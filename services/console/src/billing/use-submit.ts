import type { Answer, InputOf } from '#lib/client';
import type { Operation } from '#lib/contracts';
import { useRef } from 'react';
import { type ActOptions, useWork } from '../api/actions.js';
import { call } from '../api/operations.js';
import type { Values } from '../ui/form.js';

/**
 * The props of a form that calls one operation. What `inputOf` throws is shown like the API's refusal. The same input
 * keeps its idempotency key for as long as the form is open, so a double click or a retry pays once.
 */
export function useSubmit<Op extends Operation>(
  operation: Op,
  inputOf: (value: Values) => InputOf<Op>,
  options: ActOptions<Answer<Op>> = {},
) {
  const keys = useRef(new Map<string, string>());
  function keyFor(input: unknown): string {
    const request = JSON.stringify(input);
    // `randomUUID` is missing on plain HTTP.
    const key = keys.current.get(request) ?? crypto.getRandomValues(new Uint32Array(4)).join('-');
    keys.current.set(request, key);
    return key;
  }
  const mutation = useWork(
    async (value: Values) => {
      const input = inputOf(value);
      return await call(operation, input, operation.idempotent ? { idempotencyKey: keyFor(input) } : undefined);
    },
    { ...options, inForm: true, also: [operation, ...(options.also ?? [])] },
  );
  return { mutation, onSubmit: (value: Values) => mutation.mutate(value) };
}
