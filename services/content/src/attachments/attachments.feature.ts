import type { Feature } from '#lib/service';
import { Module } from '@nestjs/common';
import { ArticlesModule } from '../articles/articles.module.js';
import { attachmentsSchema } from '../migrations/attachments.js';
import { Attachment } from './attachment.entity.js';
import { AttachmentsHandlers } from './attachments.handlers.js';
import { AttachmentsService } from './attachments.service.js';
import { AttachmentsSettings } from './attachments.settings.js';
import { Pieces } from './pieces.js';
import { Uploads } from './uploads.js';

@Module({
  imports: [ArticlesModule],
  controllers: [AttachmentsHandlers],
  providers: [AttachmentsService, Pieces, Uploads],
  exports: [AttachmentsService],
})
export class AttachmentsModule {}

export const attaching: Feature = {
  modules: [AttachmentsModule],
  entities: [Attachment],
  migrations: [attachmentsSchema],
  settings: [AttachmentsSettings],
  conflicts: { piece_of_attachment: 'The article was deleted while the file was being stored.' },
};
