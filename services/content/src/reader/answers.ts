import { type HttpAnswer, isCurrent } from '#lib/contracts';
import type { HttpRequest } from '#lib/service';
import { createHash } from 'node:crypto';

/** A cache may keep it, but must ask each time, so that what is unpublished is gone at once. */
const ASK_EACH_TIME = 'public, no-cache';
const LAST_PAGE = 10_000;

export const hashOf = (text: string): string => createHash('sha256').update(text).digest('base64url').slice(0, 22);

export function answer(http: HttpRequest, type: string, body: string, caching = ASK_EACH_TIME): HttpAnswer {
  const headers = { etag: `"${hashOf(body)}"`, 'cache-control': caching };
  if (isCurrent(http.headers['if-none-match'], headers.etag)) return { status: 304, headers };
  return { status: 200, headers: { ...headers, 'content-type': `${type}; charset=utf-8` }, body };
}

/** A browser would otherwise keep it for ever, and a slug can come back. */
export const movedTo = (location: string): HttpAnswer => ({
  status: 301,
  headers: { location, 'cache-control': ASK_EACH_TIME },
});

export const missing = (type: string, body: string): HttpAnswer => ({
  status: 404,
  headers: { 'content-type': `${type}; charset=utf-8` },
  body,
});

export const queryOf = ({ url }: HttpRequest): URLSearchParams => new URLSearchParams(/\?(.*)/s.exec(url)?.[1]);

/** Undefined if it is given, and is no number of a page. */
export function numberIn(query: URLSearchParams, name: string, least = 1): number | undefined {
  const given = query.get(name) ?? String(least);
  return /^\d{1,5}$/.test(given) && Number(given) >= least && Number(given) <= LAST_PAGE ? Number(given) : undefined;
}
