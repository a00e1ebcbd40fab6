import { useRef } from 'react';

/** The same key for the same request, so sending it again after a lost answer starts nothing twice. */
export function useIdempotencyKey(): (request: unknown) => { idempotencyKey: string } {
  const last = useRef({ request: '', key: '' });
  return (given) => {
    const request = JSON.stringify(given);
    // `randomUUID` is missing on plain HTTP.
    if (request !== last.current.request)
      last.current = { request, key: crypto.getRandomValues(new Uint32Array(4)).join('-') };
    return { idempotencyKey: last.current.key };
  };
}
