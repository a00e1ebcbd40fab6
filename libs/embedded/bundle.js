// Joins the built services, the command and `retinue/extension` into dist/ at the root, where they share their common parts.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { bundle, programs, ROOT } from './bundler.js';

rmSync(join(ROOT, 'dist'), { recursive: true, force: true });
await bundle({ ...programs(), extension: 'libs/extension/dist/index.js' }, 'dist');
