import { type AnnouncedTool, notFound } from '#lib/contracts';
import type { Fields, ToolRoute } from '#lib/messaging';
import type { ReadResourceResult, Resource, ResourceTemplate } from '@modelcontextprotocol/sdk/types.js';
import type { Caller } from './caller.js';
import type { Catalogue } from './catalogue.js';

type Terms = NonNullable<AnnouncedTool['resource']>;

const LISTED = 20;
const TITLE_LENGTH = 100;
const MAX_URI_LENGTH = 4096;

const mimeTypeOf = ({ text }: Terms): string => (text ? 'text/plain' : 'application/json');

/** The first page of a listing, or nothing if the caller may not list. */
export async function itemsOf(
  caller: Caller,
  catalogue: Catalogue,
  of: ToolRoute,
  operation: string,
  count: number,
): Promise<Fields[]> {
  const route = catalogue.sibling(of, operation);
  if (route?.method !== 'GET' || !catalogue.toolRoutes(caller.visitor.principal).some((each) => each === route))
    return [];
  const { items } = await caller.call(route, { per_page: count });
  return Array.isArray(items) ? (items as Fields[]) : [];
}

/** The SDK's matcher leaves percent-encoding in place. An announced template has no character that a pattern minds. */
function fieldsIn(uri: string, template: string): Fields | undefined {
  const pattern = template.replace(/\{\+(\w+)\}/, '(?<$1>.+)').replace(/\{(\w+)\}/g, '(?<$1>[^/]+)');
  const match = uri.length <= MAX_URI_LENGTH && new RegExp(`^${pattern}$`).exec(uri);
  if (!match) return undefined;
  try {
    return Object.fromEntries(
      Object.entries(match.groups ?? {}).map(([name, text]) => [name, decodeURIComponent(text)]),
    );
  } catch {
    return undefined;
  }
}

/** Answers of read operations, under URIs. */
export class Resources {
  constructor(
    private readonly catalogue: Catalogue,
    private readonly caller: Caller,
  ) {}

  templates(): ResourceTemplate[] {
    return this.marked(true).map(({ route, terms }) => ({
      name: terms.name,
      uriTemplate: terms.uri,
      description: route.tool.title,
      mimeType: mimeTypeOf(terms),
    }));
  }

  async list(): Promise<Resource[]> {
    const lists = this.marked(true).map(async ({ route, terms }) => {
      const { list } = terms;
      if (!list) return [];
      return (await itemsOf(this.caller, this.catalogue, route, list.operation, LISTED)).map((item) => ({
        uri: terms.uri.replace(/\{\+?(\w+)\}/g, (_, name: string) => encodeURIComponent(String(item[name]))),
        name: `${terms.name} ${String(item.id)}`,
        title: String(item[list.field]).slice(0, TITLE_LENGTH).toWellFormed(),
        description: route.tool.title,
        mimeType: mimeTypeOf(terms),
      }));
    });
    return (await Promise.all(lists)).flat();
  }

  async read(uri: string): Promise<ReadResourceResult> {
    for (const { route, terms } of this.marked(false)) {
      const fields = fieldsIn(uri, terms.uri);
      if (!fields) continue;
      const answer = await this.caller.call(route, fields);
      const text = terms.text ? String(answer[terms.text]) : JSON.stringify(answer);
      return { contents: [{ uri, mimeType: mimeTypeOf(terms), text }] };
    }
    throw notFound('resource');
  }

  private marked(onlyPermitted: boolean): { route: ToolRoute; terms: Terms }[] {
    return this.catalogue
      .toolRoutes(onlyPermitted ? this.caller.visitor.principal : undefined)
      .flatMap((route) =>
        route.tool.resource && route.method === 'GET' ? [{ route, terms: route.tool.resource }] : [],
      );
  }
}
