import type { Principal } from '#lib/authz';
import type { AnnouncedTool, ServedRoute } from '#lib/contracts';
import { type Bar, lackedFor, permissionsOf, siblingOf, type ToolRoute, toolsAmong } from '#lib/messaging';
import { log } from '#lib/runtime';
import type { Tool } from '@modelcontextprotocol/sdk/types.js';

export interface Offer {
  route: ToolRoute;
  definition: Tool;
  /** For a tool that waits: its terms, and the log that it follows. */
  wait?: NonNullable<AnnouncedTool['wait']> & { route: ServedRoute };
  bar?: Bar;
}

/** The default is under the minute after which most clients give up on a call. */
export const WAIT_SECONDS = { default: 50, max: 600 };

const WAIT_INPUT = {
  timeout_seconds: { type: 'integer', minimum: 1, maximum: WAIT_SECONDS.max, default: WAIT_SECONDS.default },
  after: { type: 'string', description: 'The `after` of an earlier wait, to skip the entries that it went through.' },
};
const WAIT_OUTPUT = {
  timed_out: { type: 'boolean', description: 'It has not come to rest yet.' },
  after: { type: ['string', 'null'] },
  highlights: { type: 'array', items: { type: 'object' }, description: 'The latest entries that concern a person.' },
};

function definitionOf({ tool, method }: ToolRoute): Tool {
  const { name, title, description, hints } = tool;
  return {
    ...{ name, title, description, inputSchema: tool.input_schema, outputSchema: tool.output_schema },
    annotations: {
      readOnlyHint: hints.read_only,
      destructiveHint: hints.destructive,
      idempotentHint: hints.read_only || method === 'PUT' || method === 'DELETE',
      openWorldHint: hints.open_world,
    },
  };
}

function waitingDefinition(route: ToolRoute, { name, title, description }: NonNullable<Offer['wait']>): Tool {
  const { input_schema: input, output_schema: output } = route.tool;
  return {
    ...{ ...definitionOf(route), name, title, description },
    inputSchema: { ...input, properties: { ...input.properties, ...WAIT_INPUT } },
    outputSchema: {
      ...output,
      properties: { ...output.properties, ...WAIT_OUTPUT },
      required: [...(output.required ?? []), ...Object.keys(WAIT_OUTPUT)],
    },
  };
}

export const scopesOf = (route: ToolRoute): string[] => [...permissionsOf(route), ...(route.tool.uses ?? [])];

/** Whether some call could succeed. It decides what is listed; each call is judged by its service. */
export const mayUse = (principal: Principal, route: ToolRoute): boolean => !lackedFor(principal, route);

/** The tools among one set of routes. */
export class Catalogue {
  private readonly offers = new Map<string, Offer>();

  /** The routes are in order of precedence, so an extension cannot take a name from the core. */
  constructor(private readonly routes: readonly ServedRoute[]) {
    for (const { route, bar } of toolsAmong(routes)) {
      // An upload's tool takes a file of an agent's workspace, which a client has not.
      if (route.upload_bytes || !this.add({ route, definition: definitionOf(route), bar })) continue;
      const { wait: terms } = route.tool;
      const followed = terms && this.sibling(route, terms.log);
      if (!terms || !followed?.live) continue;
      const wait = { ...terms, route: followed };
      this.add({ route, wait, definition: waitingDefinition(route, wait) });
    }
  }

  find(name: string): Offer | undefined {
    return this.offers.get(name);
  }

  offeredTo(principal: Principal): Offer[] {
    return [...this.offers.values()].filter(({ route }) => mayUse(principal, route));
  }

  /** Each operation once, or those that a principal may use. */
  toolRoutes(principal?: Principal): ToolRoute[] {
    const offers = principal ? this.offeredTo(principal) : [...this.offers.values()];
    return offers.filter(({ wait }) => !wait).map(({ route }) => route);
  }

  /** The OAuth scopes for every tool, or for those that a principal may use. */
  scopes(principal?: Principal): string[] {
    return [...new Set(this.toolRoutes(principal).flatMap(scopesOf))].sort();
  }

  sibling(route: ServedRoute, id: string): ServedRoute | undefined {
    return siblingOf(this.routes, route, id);
  }

  private add(offer: Offer): boolean {
    const { name } = offer.definition;
    const holder = this.offers.get(name)?.route.service;
    if (holder)
      log.error({ from: offer.route.service, tool: name, reason: `It belongs to ${holder}.` }, 'A tool is refused');
    else this.offers.set(name, offer);
    return !holder;
  }
}
