import { templates } from '#lib/contracts';
import { pageOf } from '#lib/database';
import { type Call, Handles } from '#lib/service';
import { Controller } from '@nestjs/common';
import { SecretGrants } from '../workforces/secret-grants.js';
import { makingBy } from './blueprints.service.js';
import { TemplatesService } from './templates.service.js';
import { WorkforceFiles } from './workforce-files.service.js';

@Controller()
export class TemplatesHandlers {
  constructor(
    private readonly service: TemplatesService,
    private readonly files: WorkforceFiles,
    private readonly grants: SecretGrants,
  ) {}

  @Handles(templates.list)
  async list({ input }: Call<typeof templates.list>) {
    return pageOf(await this.service.list(), input);
  }

  @Handles(templates.use)
  async use({ principal, input: { slug, ...choices } }: Call<typeof templates.use>) {
    const template = await this.service.get(slug);
    const ungrantable = await this.grants.ungrantable(principal, template.secrets);
    return this.service.use(makingBy(principal, ungrantable), template, choices);
  }

  @Handles(templates.import)
  import({ principal, file, input }: Call<typeof templates.import>) {
    return this.files.import(principal, file, input);
  }

  @Handles(templates.export)
  export({ principal, input }: Call<typeof templates.export>) {
    return this.files.export(principal, input.id);
  }
}
