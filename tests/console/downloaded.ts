import { readFile } from 'node:fs/promises';

/** The text of the file that a click saves. */
export async function downloaded(page, control) {
  const [download] = await Promise.all([page.waitForEvent('download'), control.click()]);
  return readFile(await download.path(), 'utf8');
}
