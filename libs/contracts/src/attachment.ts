const MAX_NAME_LENGTH = 200;
const KEPT_AT_END = 20;

/** A name that is no path and shows as it reads. A long one loses its middle, and so keeps its extension. */
export function plainName(filename: string): string {
  const letters = [...filename.toWellFormed().replace(/[\p{Cc}\p{Bidi_Control}/\\]/gu, '_')];
  if (letters.length > MAX_NAME_LENGTH) letters.splice(MAX_NAME_LENGTH - KEPT_AT_END, letters.length - MAX_NAME_LENGTH);
  const name = letters.join('').trim();
  return /^\.*$/.test(name) ? 'download' : name;
}

/** The Content-Disposition of a download, as RFC 6266 has it: the name in ASCII, and then exactly. */
export function attachment(filename: string, how: 'attachment' | 'inline' = 'attachment'): string {
  const name = plainName(filename);
  const exact = encodeURIComponent(name).replace(/['()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`);
  return `${how}; filename="${name.replace(/[^\w .,()+-]/gu, '_')}"; filename*=UTF-8''${exact}`;
}

/** The name that `attachment` wrote. */
export function filenameIn(disposition: string): string | undefined {
  const exact = /; filename\*=UTF-8''([^;\s]+)$/.exec(disposition)?.[1];
  return exact && decodeURIComponent(exact);
}
