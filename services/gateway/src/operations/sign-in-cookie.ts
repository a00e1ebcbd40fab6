import {
  ACTING_HEADER,
  auth,
  COOKIE_HEADER,
  delegations,
  impersonations,
  RetinueError,
  type ServedRoute,
  type SignIn,
} from '#lib/contracts';
import type { OperationAnswer } from '#lib/messaging';
import { parseCookie, type SerializeOptions, stringifySetCookie } from 'cookie';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { IncomingHttpHeaders } from 'node:http';

/** As long as a refresh token can last. Identity decides when the sign-in is really over. */
const MAX_AGE_SECONDS = 365 * 86_400;
/** Each travels with every request until it expires, and a request's headers are limited. */
const MAX_LENT = 5;
const SEPARATOR = '~';
const TAKING_REFRESH_TOKEN = [auth.refresh.id, auth.logout.id];
const LENDING = [impersonations.start.id, impersonations.startAnywhere.id, delegations.exchange.id];

/** Whether a `name=value` is the sign-in cookie or one of a lent token, of this instance or of one on another port. */
export const isSignInCookie = (cookie: string): boolean =>
  /^[\s=]*(__Host-)?retinue(-\d+)?(-as-\w+)?\s*=/i.test(cookie);

// The prefix keeps sibling domains from planting one. Cookies ignore ports, so the name keeps instances apart.
const nameFor = ({ protocol, port }: URL): string =>
  `${protocol === 'https:' ? '__Host-' : ''}retinue${port && `-${port}`}`;

const lentNameFor = (page: URL, label: string): string => `${nameFor(page)}-as-${label}`;

/** Gives the access token, or the lent token of that label. */
export type CookieToken = (acting?: string) => string | undefined;

/** The cookies of a WebSocket's handshake, if a page of this server opened it. No page can forge its `Origin`. */
export function cookieTokenOf({ origin = '', host, cookie = '' }: IncomingHttpHeaders, publicUrl = ''): CookieToken {
  const page = URL.parse(origin);
  if (!page || (page.host !== host && page.origin !== URL.parse(publicUrl)?.origin)) return () => undefined;
  const sent = parseCookie(cookie);
  return (acting) => (acting ? sent[lentNameFor(page, acting)] : sent[nameFor(page)]?.split(SEPARATOR)[0]);
}

/** A browser says where a request is from, and no page can make it lie. Without TLS it may only send `Origin`. */
function isFromOwnPage({ headers, host }: FastifyRequest, page: URL): boolean {
  if (headers.origin !== undefined && headers.origin !== page.origin) return false;
  const site = headers['sec-fetch-site'];
  return site ? site === 'same-origin' : page.host === host;
}

/**
 * Keeps a page's tokens where its scripts cannot read them. Only a request with COOKIE_HEADER gets or spends the cookie.
 * A form or a link cannot send that header, and CORS allows it to no origin, which rules out forged requests.
 */
export class SignInCookie {
  private readonly name: string;
  private readonly attributes: SerializeOptions;
  private readonly tokens: (string | undefined)[];
  private readonly sent: Record<string, string | undefined>;
  /** The cookie of the lent token that this request is about, if it is about one. */
  private readonly lentName: string | undefined;

  private constructor(
    page: URL,
    private readonly reply: FastifyReply,
  ) {
    const secure = page.protocol === 'https:';
    this.name = nameFor(page);
    this.attributes = { httpOnly: true, sameSite: 'strict', secure, path: secure ? '/' : '/api' };
    this.sent = parseCookie(reply.request.headers.cookie ?? '');
    this.tokens = this.sent[this.name]?.split(SEPARATOR) ?? [];
    const label = reply.request.headers[ACTING_HEADER]?.toString();
    if (label !== undefined && !/^[\da-f]{16}$/.test(label))
      throw new RetinueError('BAD_REQUEST', `${ACTING_HEADER} must be 16 hex digits, in lower case.`);
    this.lentName = label && lentNameFor(page, label);
  }

  /** Nothing, unless the request asks for the cookie. Throws FORBIDDEN if it comes from another origin. */
  static of(request: FastifyRequest, reply: FastifyReply): SignInCookie | undefined {
    const stated = request.headers[COOKIE_HEADER];
    if (stated === undefined) return undefined;
    const page = URL.parse(String(stated));
    if (page && isFromOwnPage(request, page)) return new SignInCookie(page, reply);
    throw new RetinueError(
      'FORBIDDEN',
      `The sign-in cookie is only for a page of this server, which sends its origin in ${COOKIE_HEADER}. A proxy in front must pass on the Host header.`,
    );
  }

  /** A page that acts for another never falls back on its own sign-in, or it would act as someone it does not show. */
  get accessToken(): string | undefined {
    const isLending = LENDING.includes(this.reply.request.operationId ?? '');
    return this.lentName && !isLending ? this.sent[this.lentName] : this.tokens[0];
  }

  /** The body for an operation that takes the refresh token, which the page does not have. */
  bodyFor({ id }: ServedRoute): Buffer | undefined {
    if (!TAKING_REFRESH_TOKEN.includes(id)) return undefined;
    const [, refresh_token] = this.tokens;
    if (!refresh_token) throw new RetinueError('UNAUTHENTICATED', 'This browser is not signed in.');
    return Buffer.from(JSON.stringify({ refresh_token }));
  }

  /** Moves the tokens of any answer of identity's that signs someone in to the cookie, and gives what is left. */
  keepTokens({ id, service }: ServedRoute, { status, body }: OperationAnswer): Buffer | string {
    if (id === auth.logout.id && (status === 200 || status === 401)) {
      this.set('', 0);
      this.forgetLent();
    }
    if (this.lentName && LENDING.includes(id) && status === 201) return this.keepLent(this.lentName, body);
    if (service !== auth.login.service || !body.includes('"refresh_token"')) return body;
    const answer = JSON.parse(body.toString()) as { data?: Partial<SignIn> };
    const { access_token, refresh_token, ...data } = answer.data ?? {};
    if (!access_token || !refresh_token) return body;
    this.set(access_token + SEPARATOR + refresh_token, MAX_AGE_SECONDS);
    if (id !== auth.refresh.id) this.forgetLent();
    return JSON.stringify({ ...answer, data });
  }

  private keepLent(name: string, body: OperationAnswer['body']): string {
    const answer = JSON.parse(body.toString()) as { data: { token: string; expires_at: string } };
    const { token, ...data } = answer.data;
    // A browser sends its oldest cookies first.
    const others = this.lentNames().filter((each) => each !== name);
    for (const oldest of others.slice(0, 1 - MAX_LENT)) this.set('', 0, oldest);
    this.set(token, Math.ceil((Date.parse(data.expires_at) - Date.now()) / 1000), name);
    return JSON.stringify({ ...answer, data });
  }

  /** What was lent to one sign-in is not left for the next. */
  private forgetLent(): void {
    for (const name of this.lentNames()) this.set('', 0, name);
  }

  private lentNames(): string[] {
    const isLent = new RegExp(`^${this.name}-as-[\\da-f]{16}$`);
    return Object.keys(this.sent).filter((name) => isLent.test(name));
  }

  private set(value: string, maxAge: number, name = this.name): void {
    this.reply.header('set-cookie', stringifySetCookie({ name, value, maxAge, ...this.attributes }));
  }
}
