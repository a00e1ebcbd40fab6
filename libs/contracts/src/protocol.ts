import { z } from 'zod';

export const MAX_PROTOCOL_ANSWER_BYTES = 4 * 1024 * 1024;

export const headerName = z.string().regex(/^[a-z\d-]+$/, 'must be a header name in lower case');
const headerValue = z.string().regex(/^[\t -~]*$/, 'must be printable ASCII');

/** The `output` of a `protocol` operation. Text is sent as UTF-8. */
export const HttpAnswer = z.object({
  status: z.int().min(200).max(599),
  headers: z.record(headerName, z.union([headerValue, z.array(headerValue)])).default({}),
  body: z.custom<string | Uint8Array>((value) => typeof value === 'string' || ArrayBuffer.isView(value)).default(''),
});
export type HttpAnswer = z.input<typeof HttpAnswer>;

/** Whether an `If-None-Match` names this ETag. A proxy that compresses an answer marks its tag as weak. */
export const isCurrent = (ifNoneMatch: string | undefined, etag: string | undefined): boolean =>
  (ifNoneMatch?.split(',') ?? []).some((tag) => tag.trim().replace(/^W\//, '') === etag);
