import { extensions, services } from '#lib/contracts';
import { pageOf } from '#lib/database';
import { type Call, Handles } from '#lib/service';
import { Controller } from '@nestjs/common';
import { Extensions } from './extensions.service.js';
import { Services } from './services.service.js';

@Controller()
export class ServicesHandlers {
  constructor(
    private readonly services: Services,
    private readonly extensions: Extensions,
  ) {}

  @Handles(services.list)
  list({ input: { page, per_page } }: Call<typeof services.list>) {
    const all = this.services.all();
    return { items: all.slice((page - 1) * per_page, page * per_page), total: all.length };
  }

  @Handles(extensions.list)
  async listExtensions({ input }: Call<typeof extensions.list>) {
    return pageOf(await this.extensions.all(), input);
  }
}
