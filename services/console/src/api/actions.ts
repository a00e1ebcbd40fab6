import type { Answer, InputOf } from '#lib/client';
import { groupOf, type Operation } from '#lib/contracts';
import { useMutation } from '@tanstack/react-query';
import { useEffect, useRef } from 'react';
import { toast, toastFailure } from '../ui/toast.js';
import { call } from './operations.js';
import { refreshGroups } from './queries.js';

export interface ActOptions<Output> {
  /** What a toast says when it has worked. */
  done?: string | ((answer: Output) => string);
  /** An operation of each other group that it changes. */
  also?: Operation[];
  /** A form or dialog shows the failure. Otherwise a toast does. */
  inForm?: boolean;
  /** Runs before anything is read again, so that a page can leave what was just removed. */
  onSuccess?(answer: Output): unknown;
}

/** Any work that changes what `also` reads. It is read again after a refusal too, which often means that it has moved on. */
export function useWork<Input, Output>(work: (input: Input) => Promise<Output>, options: ActOptions<Output> = {}) {
  const { done, also = [], inForm, onSuccess } = options;
  const isShown = useRef(true);
  useEffect(() => {
    isShown.current = true;
    return () => void (isShown.current = false);
  }, []);
  return useMutation({
    mutationFn: work,
    async onSuccess(answer) {
      if (done) toast(typeof done === 'string' ? done : done(answer));
      await onSuccess?.(answer);
    },
    // A form that was closed meanwhile can show nothing.
    onError: (error) => (inForm && isShown.current) || toastFailure(error),
    onSettled: () => refreshGroups(also.map(groupOf)),
  });
}

/** Calls an operation, and reads its group again. */
export function useAct<Op extends Operation>(operation: Op, options: ActOptions<Answer<Op>> = {}) {
  const changed = operation.method === 'GET' ? [] : [operation];
  return useWork((input: InputOf<Op>) => call(operation, input), {
    ...options,
    also: [...changed, ...(options.also ?? [])],
  });
}
