import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';

/** Puts a `.gz` beside each script and style sheet, which the gateway sends to a browser that takes it. */
export const gzipped = () => ({
  name: 'gzipped',
  async writeBundle({ dir }, bundle) {
    const texts = Object.values(bundle).filter(({ fileName }) => /\.(js|css)$/.test(fileName));
    const write = async ({ fileName, code, source }) =>
      writeFile(join(dir, `${fileName}.gz`), await promisify(gzip)(code ?? source, { level: 9 }));
    await Promise.all(texts.map(write));
  },
});
