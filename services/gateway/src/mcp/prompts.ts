import { type AnnouncedTool, invalid, invalidFields } from '#lib/contracts';
import type { ToolRoute } from '#lib/messaging';
import type { CompleteRequest, GetPromptResult, Prompt } from '@modelcontextprotocol/sdk/types.js';
import type { Caller } from './caller.js';
import type { Catalogue } from './catalogue.js';
import { itemsOf } from './resources.js';

/** The most that the protocol allows in one answer. */
const COMPLETIONS = 100;

/** The prompts of the tools that the caller may use. */
export class Prompts {
  private readonly offered: { route: ToolRoute; prompt: NonNullable<AnnouncedTool['prompt']> }[];

  constructor(
    private readonly catalogue: Catalogue,
    private readonly caller: Caller,
  ) {
    this.offered = catalogue
      .toolRoutes(caller.visitor.principal)
      .flatMap((route) => (route.tool.prompt ? [{ route, prompt: route.tool.prompt }] : []));
  }

  list(): Prompt[] {
    return this.offered.map(({ prompt: { text: _text, ...prompt } }) => ({
      ...prompt,
      arguments: prompt.arguments.map(({ name, description }) => ({ name, description, required: true })),
    }));
  }

  get(name: string, given: Record<string, string> = {}): GetPromptResult {
    const prompt = this.find(name)?.prompt;
    if (!prompt) throw invalid('name', 'is no prompt that you are offered');
    const values = new Map(prompt.arguments.map((each) => [each.name, given[each.name]]));
    const missing = [...values].filter(([, value]) => !value?.trim());
    if (missing.length > 0) throw invalidFields(missing.map(([field]) => ({ field, message: 'is required' })));
    const text = prompt.text.replace(/\{(\w+)\}/g, (whole, argument: string) => values.get(argument) ?? whole);
    return { description: prompt.description, messages: [{ role: 'user', content: { type: 'text', text } }] };
  }

  /** Suggestions only, so whatever has none gets an empty list. */
  async complete({ ref, argument }: CompleteRequest['params']): Promise<string[]> {
    const found = ref.type === 'ref/prompt' ? this.find(ref.name) : undefined;
    const source = found?.prompt.arguments.find(({ name }) => name === argument.name)?.complete;
    if (!found || !source) return [];
    const items = await itemsOf(this.caller, this.catalogue, found.route, source.operation, COMPLETIONS);
    const typed = argument.value.toLowerCase();
    return items.map((item) => String(item[source.field])).filter((value) => value.toLowerCase().includes(typed));
  }

  private find(name: string): (typeof this.offered)[number] | undefined {
    return this.offered.find(({ prompt }) => prompt.name === name);
  }
}
