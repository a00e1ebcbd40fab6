import { type Egress, EgressRefused, RedirectRefused } from '#lib/egress';
import { PlatformError } from '../platforms/adapter.js';

const DEADLINE_MS = 10_000;
const MAX_ANSWER_BYTES = 4 * 1024 * 1024;

async function whole(response: Response): Promise<Response> {
  if (!response.body) return response;
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of response.body as AsyncIterable<Uint8Array>) {
    if ((size += chunk.length) > MAX_ANSWER_BYTES) throw new PlatformError("The platform's answer is over 4 MiB.");
    chunks.push(chunk);
  }
  return new Response(Buffer.concat(chunks), { status: response.status, headers: response.headers });
}

/** A URL may hold a credential, so nothing of a failure is kept but its code. A caller's signal is its deadline. */
export const platformFetch =
  (egress: Egress): typeof fetch =>
  async (url, init) => {
    const signal = init?.signal ?? AbortSignal.timeout(DEADLINE_MS);
    try {
      return await whole(await egress.fetch(url, { ...init, signal, redirect: 'error' }));
    } catch (error) {
      if (error instanceof PlatformError) throw error;
      if (error instanceof EgressRefused || error instanceof RedirectRefused) throw new PlatformError(error.message);
      if (signal.aborted) throw new PlatformError('The platform did not answer in time.', 0);
      const { code } = error as { code?: unknown };
      throw new PlatformError(`The platform could not be reached${typeof code === 'string' ? ` (${code})` : ''}.`, 0);
    }
  };
