import type { Feature } from '#lib/service';
import { memorySources } from '../migrations/memory-sources.js';
import { memorySchema } from '../migrations/memory.js';
import { MemoryModule } from './memory.module.js';

export const memory: Feature = {
  modules: [MemoryModule],
  migrations: [memorySchema, memorySources],
  conflicts: { memory_provider: "The provider embeds a workforce's memory. Choose another embedding model first." },
};
