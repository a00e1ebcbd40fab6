import type { Feature } from '#lib/service';
import { extensionTools } from '../migrations/extension-tools.js';
import { toolMatrix } from '../migrations/tool-matrix.js';
import { PlatformToolsModule } from './platform/platform-tools.module.js';

export const tools: Feature = { modules: [PlatformToolsModule], migrations: [toolMatrix, extensionTools] };
