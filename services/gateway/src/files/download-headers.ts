import { attachment, type Route } from '#lib/contracts';
import type { Download } from '#lib/messaging';

const NEUTRAL = 'application/octet-stream';
/** What a browser only ever draws. SVG is a document, and can hold a script. */
const RASTER_IMAGES = ['image/png', 'image/jpeg', 'image/gif', 'image/webp', 'image/avif'];
/** A page's `'self'` would load these as a script, a stylesheet or a document, attachment or not. */
const LOADABLE = /script|css|wasm|html|xml|xsl|json|multipart/i;

/** A type that comes with an answer may be of a user's choosing, so the gateway decides what it leads to. */
export function headersOf(
  route: Pick<Route, 'download'>,
  { filename, media_type: named, size, version }: Download,
): Record<string, string | undefined> {
  const isImage = named !== undefined && RASTER_IMAGES.includes(named);
  const type = named === undefined ? route.download : LOADABLE.test(named) ? NEUTRAL : named;
  return {
    'content-type': type ?? NEUTRAL,
    'content-length': String(size),
    'content-disposition': attachment(filename, isImage ? 'inline' : 'attachment'),
    ...(version !== undefined && { etag: `"${encodeURIComponent(version)}"`, 'cache-control': 'private, no-cache' }),
  };
}
