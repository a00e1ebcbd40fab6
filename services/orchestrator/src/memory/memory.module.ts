import { Module } from '@nestjs/common';
import { CreditsModule } from '../credits/credits.module.js';
import { KillSwitchesModule } from '../kill-switches/kill-switches.module.js';
import { ProvidersModule } from '../providers/providers.module.js';
import { StartersModule } from '../starters/starters.module.js';
import { DocumentReader } from './documents/document-reader.js';
import { DocumentsService } from './documents/documents.service.js';
import { BacklogWorker } from './embedding/backlog-worker.js';
import { EmbeddingCalls } from './embedding/embedding-calls.js';
import { PaidEmbedding } from './embedding/paid-embedding.js';
import { EmbeddingSettings } from './embedding/settings.service.js';
import { MemoryStoreModule } from './memory-store.module.js';
import { MemoryHandlers } from './memory.handlers.js';
import { MemoryService } from './memory.service.js';
import { SearchService } from './search/search.service.js';
import { MemorySourceHandlers } from './sources/sources.handlers.js';
import { MemorySources } from './sources/sources.service.js';

@Module({
  imports: [MemoryStoreModule, ProvidersModule, CreditsModule, StartersModule, KillSwitchesModule],
  controllers: [MemoryHandlers, MemorySourceHandlers],
  providers: [
    MemoryService,
    MemorySources,
    SearchService,
    DocumentsService,
    DocumentReader,
    EmbeddingSettings,
    BacklogWorker,
    PaidEmbedding,
    EmbeddingCalls,
  ],
})
export class MemoryModule {}
