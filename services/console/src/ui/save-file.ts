import type { Download } from '#lib/client';

const KEPT_MS = 60_000;

/** Hands a file to the browser's downloads. Its type is such that it cannot open as a page. */
export function saveFile({ filename, content }: { filename: string; content: Download['content'] | string }): void {
  const href = URL.createObjectURL(new Blob([content], { type: 'application/octet-stream' }));
  Object.assign(document.createElement('a'), { href, download: filename }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEPT_MS);
}
