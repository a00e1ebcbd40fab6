import { type Answer, ApiError, type InputOf } from '#lib/client';
import type { Operation } from '#lib/contracts';
import { useRef } from 'react';
import { type ActOptions, useWork } from '../api/actions.js';
import { call } from '../api/operations.js';
import type { Values } from '../ui/form.js';

/** The keys of requests that got no clear answer, and may have been carried out. They outlive their forms. */
const inDoubt = new Map<string, string>();

/** An outage, or a limit, says nothing of an earlier try. */
const isRefusal = (error: unknown): boolean => error instanceof ApiError && [409, 422].includes(error.status);

/**
 * The props of a form that calls one operation. What `inputOf` throws is shown like the API's refusal. The same input
 * keeps its idempotency key while the form is open or the outcome is in doubt, so a double click or a retry pays once.
 */
export function useSubmit<Op extends Operation>(
  operation: Op,
  inputOf: (value: Values) => InputOf<Op>,
  options: ActOptions<Answer<Op>> = {},
) {
  const keys = useRef(new Map<string, string>());
  async function callOnce(input: InputOf<Op>): Promise<Answer<Op>> {
    const request = JSON.stringify([operation.id, input]);
    // `randomUUID` is missing on plain HTTP.
    const key =
      keys.current.get(request) ?? inDoubt.get(request) ?? crypto.getRandomValues(new Uint32Array(4)).join('-');
    for (const known of [keys.current, inDoubt]) known.set(request, key);
    try {
      const answer = await call(operation, input, { idempotencyKey: key });
      inDoubt.delete(request);
      return answer;
    } catch (error) {
      if (isRefusal(error)) inDoubt.delete(request);
      throw error;
    }
  }
  const mutation = useWork(
    async (value: Values) => {
      const input = inputOf(value);
      return await (operation.idempotent ? callOnce(input) : call(operation, input));
    },
    { ...options, inForm: true, also: [operation, ...(options.also ?? [])] },
  );
  return { mutation, onSubmit: (value: Values) => mutation.mutate(value) };
}
