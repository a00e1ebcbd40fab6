import { canonicalize, canonicalizeAll, InvalidPermission, MAX_PERMISSION_LENGTH } from '#lib/authz';
import { z } from 'zod';

export const id = z.uuid().toLowerCase();

/** A `Date` in a handler, and ISO 8601 on the wire. */
export const timestamp = z
  .date()
  .transform((date) => date.toISOString())
  .pipe(z.iso.datetime());

const isStorable = (value: string): boolean => value.isWellFormed() && !value.includes('\0');

/** Text that PostgreSQL stores exactly. */
export const text = (max: number, min = 0) =>
  z.string().min(min).max(max).refine(isStorable, 'must not hold a NUL character or half of a surrogate pair');

/** Text that says something. */
export const prose = (max: number) => text(max).refine((value) => value.trim() !== '', 'must not be blank');

/** A trimmed, single line. */
export const line = (max: number) =>
  z
    .string()
    .trim()
    .min(1, 'must not be blank')
    .max(max)
    .refine((value) => value.isWellFormed() && !/\p{Cc}/u.test(value), 'must be one line of printable text');

export const name = line(100);

export const email = z.string().trim().toLowerCase().max(254).regex(z.regexes.html5Email, 'must be an email address');

export const MAX_CREDITS = 1_000_000_000_000;
export const credits = z.int().min(0).max(MAX_CREDITS);

/** A permission in any accepted spelling. */
export const permission = z
  .string()
  .max(MAX_PERMISSION_LENGTH)
  .superRefine((spelling, context) => {
    try {
      canonicalize(spelling);
    } catch (error) {
      if (!(error instanceof InvalidPermission)) throw error;
      context.addIssue({ code: 'custom', message: error.message });
    }
  });

/** Permissions in any accepted spelling, which a handler gets canonical, sorted and without repeats. */
export const permissions = (min = 0) => z.array(permission).min(min).max(500).transform(canonicalizeAll);

export const secretName = z
  .string()
  .max(128)
  .regex(
    /^\w[\w.-]*(\/\w[\w.-]*)*$/,
    'must be letters, digits, "_", "." and "-", with "/" between segments, none of which starts with "." or "-"',
  );

/** An integer in a path or a query. */
export const queryInteger = (min: number, max: number) =>
  z.preprocess(
    (value: number | string) => (typeof value === 'string' && /^-?\d+$/.test(value) ? Number(value) : value),
    z.int().min(min).max(max),
  );

/** The fields that every stored resource has. */
export const stored = { id, created_at: timestamp, updated_at: timestamp };

export const removed = z.object({ deleted: z.literal(true) });
export const REMOVED = { deleted: true } as const;

export const mediaType = z.string().regex(/^[\w.+-]+\/[\w.+-]+(;[ -~]+)?$/, 'must be a media type');

/** A download that is read no faster than its receiver takes it. The handler is called again for each part. */
export interface StreamedContent {
  size: number;
  /** Changes whenever the bytes do, as a checksum does. It is the ETag. */
  version: string;
  from(offset: number): AsyncIterable<Uint8Array>;
}

const isStreamed = (value: unknown): boolean => typeof (Object(value) as StreamedContent).from === 'function';

/** What the handler of a `download` returns. Text is sent as UTF-8. */
export const download = z.object({
  filename: z.string(),
  /** In place of the declared one. A raster image is then shown, and not saved. */
  media_type: mediaType.optional(),
  content: z.custom<string | Uint8Array | StreamedContent>(
    (value) => typeof value === 'string' || ArrayBuffer.isView(value) || isStreamed(value),
  ),
});
