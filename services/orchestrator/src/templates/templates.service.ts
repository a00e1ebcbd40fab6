import { notFound, parseWorkforceFile, type Result, type templates, type WorkforceFile } from '#lib/contracts';
import { log, messageOf } from '#lib/runtime';
import { Injectable } from '@nestjs/common';
import { type Brought, Extensions } from '../extensions/extensions.js';
import { Toolbox } from '../tools/toolbox.js';
import type { WorkforceView } from '../workforces/workforces.service.js';
import { type ModelChoice, withModel } from './blueprint.js';
import { Blueprints, type Making } from './blueprints.service.js';
import { example, EXAMPLE_SLUGS } from './examples.js';

interface Choices extends ModelChoice {
  name?: string;
  preset?: boolean;
}

interface Template {
  slug: string;
  extension: string | null;
  file: WorkforceFile;
}

@Injectable()
export class TemplatesService {
  private readonly read = new WeakMap<Brought, Template[]>();

  constructor(
    private readonly blueprints: Blueprints,
    private readonly extensions: Extensions,
    private readonly toolbox: Toolbox,
  ) {}

  async list(): Promise<Result<typeof templates.list>['items']> {
    const own = EXAMPLE_SLUGS.map(async (slug) => ({ slug, extension: null, file: await example(slug) }));
    return [...(await Promise.all(own)), ...(await this.brought())].map(({ slug, extension, file }) => {
      const { name, description, agents, sample_objective = null } = file;
      return { slug, extension, name, description, agents: agents.map((agent) => agent.name), sample_objective };
    });
  }

  /** Throws NOT_FOUND. */
  async get(slug: string): Promise<WorkforceFile> {
    if (EXAMPLE_SLUGS.includes(slug)) return example(slug);
    const found = (await this.brought()).find((each) => each.slug === slug);
    if (!found) throw notFound('template');
    return found.file;
  }

  /** Makes the workforce and all its agents, or nothing. */
  use(
    scopes: Making,
    template: WorkforceFile,
    { name = template.name, preset, ...choice }: Choices,
  ): Promise<WorkforceView> {
    const agents = template.agents.map((agent) => withModel(agent, choice));
    return this.blueprints.create(scopes, { ...template, name, agents }, { preset });
  }

  /** One that could not be used is left out, so that an extension's slip does not take the list with it. */
  private async brought(): Promise<Template[]> {
    const now = await this.extensions.now();
    const known = this.read.get(now);
    if (known) return known;
    const usable: Template[] = [];
    for (const { extension, slug, file: text } of now.templates) {
      const file = await this.fileOf(text);
      if (typeof file === 'string') log.error({ from: extension, slug, reason: file }, 'A template is refused');
      else usable.push({ slug: `${extension}.${slug}`, extension, file });
    }
    this.read.set(now, usable);
    return usable;
  }

  /** Or what is wrong with it. */
  private async fileOf(text: string): Promise<WorkforceFile | string> {
    const parsed = await parseWorkforceFile(Buffer.from(text)).catch(messageOf);
    if (typeof parsed === 'string') return parsed;
    for (const agent of parsed.workforce.agents) {
      const [fault] = await this.toolbox.faultsIn(agent);
      if (fault) return fault.message;
    }
    return parsed.workforce;
  }
}
