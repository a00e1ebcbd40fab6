import { type LimitReached, RetinueError, SSO_REFUSALS, type SsoRefusalCode } from '#lib/contracts';

/** Whoever is signing in reads the code's sentence. The detail is for the account's audit log alone. */
export class SsoRefusal extends RetinueError {
  constructor(
    readonly refusal: SsoRefusalCode,
    readonly detail?: string,
    limit?: LimitReached,
  ) {
    super(limit ? 'PAYMENT_REQUIRED' : 'FORBIDDEN', SSO_REFUSALS[refusal], { refusal, ...limit });
  }
}

const MAX_DETAIL_LENGTH = 300;

/** Libraries put the telling sentence in a cause. It may quote a stranger, so it is cut short. */
export function causesOf(error: unknown): string {
  const sentences = new Set<string>();
  for (let each = error, depth = 0; each && depth < 4; each = (each as Error).cause, depth++) {
    const { message } = each as Partial<Error>;
    if (typeof message === 'string' && message) sentences.add(message);
  }
  // openid-client wraps what it does not know in this.
  if (sentences.size > 1) sentences.delete('something went wrong');
  return [...sentences].join(': ').replace(/\s+/g, ' ').slice(0, MAX_DETAIL_LENGTH).toWellFormed();
}
