import { services } from '#lib/contracts';
import { type Call, Handles } from '#lib/service';
import { Controller } from '@nestjs/common';
import { Services } from './services.service.js';

@Controller()
export class ServicesHandlers {
  constructor(private readonly services: Services) {}

  @Handles(services.list)
  list({ input: { page, per_page } }: Call<typeof services.list>) {
    const all = this.services.all();
    return { items: all.slice((page - 1) * per_page, page * per_page), total: all.length };
  }
}
