import type { OfferedTemplate } from '#lib/contracts';
import { readFileSync } from 'node:fs';

export const templates: OfferedTemplate[] = [
  { slug: 'articles', file: readFileSync(new URL('../templates/articles.yaml', import.meta.url), 'utf8') },
];
