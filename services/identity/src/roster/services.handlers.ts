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
  async list({ input }: Call<typeof services.list>) {
    const expected = await this.extensions.all();
    const heard = this.services.all();
    const stopped = expected
      .filter(({ name }) => !heard.some((each) => each.name === name))
      .map(({ name }) => ({ name, status: 'down' as const, replicas: [], queues: [] }));
    return pageOf([...heard, ...stopped], input);
  }

  @Handles(extensions.list)
  async listExtensions({ input }: Call<typeof extensions.list>) {
    return pageOf(await this.extensions.all(), input);
  }
}
