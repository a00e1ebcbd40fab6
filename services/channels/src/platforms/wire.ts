import { fields, type HttpAnswer, RetinueError } from '#lib/contracts';
import type { z } from 'zod';
import { type Bot, PlatformError } from './adapter.js';

const TOLD_LENGTH = 200;
const MAX_ANSWER_BYTES = 256 * 1024;

/** A value that a platform made, which may go into a header. */
export const issued = fields.line(500).regex(/^[!-~]+$/, 'must be printable ASCII with no spaces');

/** An id of the platform's, which may go into a path. */
export const platformId = issued.regex(/[^.]/);

export const jsonAnswer = (body: object): HttpAnswer => ({
  status: 200,
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify(body),
});

export function jsonIn(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Undefined for what is no JSON, or has another shape. */
export const parsed = <Shape extends z.ZodType>(shape: Shape, text: string): z.output<Shape> | undefined =>
  shape.safeParse(jsonIn(text)).data;

export const unreadable = (platform: string) =>
  new RetinueError('BAD_REQUEST', `The body is not what ${platform} sends.`);

export interface Exchanged {
  status: number;
  headers: Headers;
  /** Undefined if it is no JSON. */
  body: unknown;
}

/** Empty if it is longer than any platform's, since an account chooses the address. */
async function textOf({ body }: Response): Promise<string> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of (body ?? []) as AsyncIterable<Uint8Array>) {
    size += chunk.length;
    if (size > MAX_ANSWER_BYTES) return '';
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}

/** POSTs JSON, or without any, GETs. */
export async function exchange(
  bot: Pick<Bot<unknown>, 'fetch'>,
  url: string,
  { json, authorization }: { json?: object; authorization?: string },
): Promise<Exchanged> {
  const response = await bot.fetch(url, {
    method: json ? 'POST' : 'GET',
    headers: {
      ...(json && { 'content-type': 'application/json; charset=utf-8' }),
      ...(authorization && { authorization }),
    },
    body: json && JSON.stringify(json),
  });
  const text = await textOf(response).catch(() => {
    throw new PlatformError("The platform's answer broke off.", 0);
  });
  return { status: response.status, headers: response.headers, body: jsonIn(text) };
}

/** The wait before another try, or undefined if none would help. `header` gives it in seconds. */
export function waitAfter({ status, headers }: Exchanged, isPassing: boolean, header = 'retry-after') {
  if (!isPassing && status !== 429 && status < 500) return undefined;
  const seconds = Number(headers.get(header));
  return Number.isFinite(seconds) && seconds > 0 ? Math.ceil(seconds * 1000) : 0;
}

/** A platform's own words for a refusal, which may quote what it was sent. */
export function told(words: string, secrets: string[]): string {
  const hidden = secrets.reduce((text, secret) => text.replaceAll(secret, '[hidden]'), words);
  return hidden
    .replace(/\p{Cc}+/gu, ' ')
    .slice(0, TOLD_LENGTH)
    .toWellFormed();
}

/** Parts each match from what follows by a character of no width, so that it reads the same and is no markup. */
export const inert = (text: string, openings: RegExp): string => text.replace(openings, '$&\u200b');
