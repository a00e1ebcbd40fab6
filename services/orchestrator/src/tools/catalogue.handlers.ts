import { tools } from '#lib/contracts';
import { type Call, Handles } from '#lib/service';
import { Controller } from '@nestjs/common';
import { whyOff } from './kit.js';
import { effectsOf, permits } from './permission.js';
import { Toolbox } from './toolbox.js';

@Controller()
export class ToolCatalogueHandlers {
  constructor(private readonly toolbox: Toolbox) {}

  @Handles(tools.list)
  async list({ principal, input: { group, page, per_page } }: Call<typeof tools.list>) {
    const all = (await this.toolbox.all())
      .filter((entry) => entry.group === (group ?? entry.group))
      .sort((a, b) => a.group.localeCompare(b.group) || a.name.localeCompare(b.name));
    const items = all.slice((page - 1) * per_page, page * per_page).map(async (entry) => ({
      name: entry.name,
      group: entry.group,
      description: entry.tool.spec.description,
      effect: entry.tool.effect,
      effect_varies: entry.tool.hasLesserCalls ?? false,
      input_schema: { ...entry.tool.spec.parameters },
      off_reason: (await whyOff(entry, principal)) ?? null,
      permitted:
        !entry.tool.lackedBy?.(principal) && effectsOf(entry).some((effect) => permits(principal, entry, effect)),
    }));
    return { items: await Promise.all(items), total: all.length };
  }
}
