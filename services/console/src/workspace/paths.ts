export const SHARED = '.';
export const PRIVATE = '~';

export const isPrivate = (path: string): boolean => path === PRIVATE || path.startsWith(`${PRIVATE}/`);
export const baseName = (path: string): string => path.slice(path.lastIndexOf('/') + 1);
export const parentOf = (path: string): string => (path.includes('/') ? path.slice(0, path.lastIndexOf('/')) : SHARED);

/** The `./` stays before a name that would otherwise stand for the private area. */
export const joined = (folder: string, name: string): string =>
  folder === SHARED && !name.startsWith(PRIVATE) ? name : `${folder}/${name}`;

/** The folders from the area down to this one. */
export function trailOf(folder: string): string[] {
  return folder === SHARED || folder === PRIVATE ? [folder] : [...trailOf(parentOf(folder) || SHARED), folder];
}

export const isImage = (path: string): boolean => /\.(png|jpe?g|gif|webp|avif)$/i.test(path);

export const isBinary = (path: string): boolean =>
  /\.(pdf|zip|t?gz|tar|bz2|xz|7z|bundle|docx?|xlsx?|pptx?|mp[34]|wav|ogg|flac|aac|m4a|opus|mov|webm|ico|bmp|tiff?|woff2?|ttf|db|sqlite3?|parquet|bin|exe|so|wasm|pyc)$/i.test(
    path,
  );

const RASTERS: [type: string, start: RegExp][] = [
  ['image/png', /^\x89PNG/],
  ['image/jpeg', /^\xff\xd8\xff/],
  ['image/gif', /^GIF8/],
  ['image/webp', /^RIFF.{4}WEBP/s],
  ['image/avif', /^.{4}ftypavi[fs]/s],
];

/** By its first bytes, whatever its name says. An SVG is none of these, since it is a document. */
export function rasterType(content: Uint8Array): string | undefined {
  const start = String.fromCharCode(...content.subarray(0, 12));
  return RASTERS.find(([, pattern]) => pattern.test(start))?.[0];
}
