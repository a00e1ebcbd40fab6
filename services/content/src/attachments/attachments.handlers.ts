import { REMOVED } from '#lib/contracts';
import { pageOf } from '#lib/database';
import { type Call, Handles } from '#lib/service';
import { Controller } from '@nestjs/common';
import { attachments } from '../api/attachments.js';
import { ArticleAccess } from '../articles/article-access.js';
import { AttachmentsService, described } from './attachments.service.js';
import { Pieces } from './pieces.js';
import { Uploads } from './uploads.js';

@Controller()
export class AttachmentsHandlers {
  constructor(
    private readonly service: AttachmentsService,
    private readonly uploads: Uploads,
    private readonly pieces: Pieces,
    private readonly access: ArticleAccess,
  ) {}

  @Handles(attachments.upload)
  async upload(call: Call<typeof attachments.upload>) {
    return described(await this.uploads.take(call));
  }

  @Handles(attachments.list)
  async list({ principal, input }: Call<typeof attachments.list>) {
    const { article, sight } = await this.access.get(principal, input.id);
    return pageOf((await this.service.of(article, sight)).map(described), input);
  }

  @Handles(attachments.get)
  async get({ principal, input }: Call<typeof attachments.get>) {
    return described(await this.service.get(principal, input.id));
  }

  @Handles(attachments.download)
  async download({ principal, input }: Call<typeof attachments.download>) {
    const { id, filename, media_type, size, sha256 } = await this.service.get(principal, input.id);
    const from = (offset: number) => this.pieces.read(id, offset);
    return { filename, media_type, content: { size, version: sha256, from } };
  }

  @Handles(attachments.publish)
  async publish({ principal, input }: Call<typeof attachments.publish>) {
    return described(await this.service.publish(principal, input.id));
  }

  @Handles(attachments.remove)
  async remove({ principal, input }: Call<typeof attachments.remove>) {
    await this.service.remove(principal, input.id);
    return REMOVED;
  }

  @Handles(attachments.usage)
  usage({ scope }: Call<typeof attachments.usage>) {
    return this.uploads.usage(scope.account_id);
  }
}
