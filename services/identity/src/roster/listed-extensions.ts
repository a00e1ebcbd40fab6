import {
  type Announcement,
  API_PREFIX,
  coreServiceOf,
  extensionPrefix,
  groupOf,
  type ListedExtension,
  type ListedOperation,
  rootOf,
  type Route,
} from '#lib/contracts';

export type Offered = Omit<ListedExtension, 'is_running'>;

function operationOf(service: string, route: Route): ListedOperation {
  const { id, kind = 'value', method, path, access, narrowable, download, upload_bytes } = route;
  const isPrefixed = path.startsWith(`${API_PREFIX}/`);
  return {
    ...{ id, service, kind, method, access, narrowable, download },
    ...(isPrefixed ? { path: path.slice(API_PREFIX.length) } : { path, bare: true }),
    upload: upload_bytes ? { maxBytes: upload_bytes } : undefined,
    signed: route.signed_headers && {},
    protocol: route.protocol_headers && {},
  };
}

/** A group, or the first segment of a page's path, belongs to one service. As at the gateway, the first by name has it. */
export function listedOf(announced: ReadonlyMap<string, Announcement>): Offered[] {
  const holders = new Map<string, string>();
  const mayHave = (name: string, thing: string): boolean =>
    (holders.get(thing) ?? holders.set(thing, name).get(thing)) === name;

  return [...announced]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([name, { routes, extension }]) => {
      const operations = routes
        // A protocol operation is announced once for each of its methods, its own first.
        .filter(({ id }, index) => id !== routes[index - 1]?.id)
        .filter((route) => !coreServiceOf(groupOf(route)) && mayHave(name, groupOf(route)))
        .map((route) => operationOf(name, route));
      const listed = { name, description: extension?.description ?? '', operations };
      const offer = extension?.console;
      const isOwn = (address: string | undefined): boolean => address?.startsWith(extensionPrefix(name)) ?? true;
      if (!offer || !isOwn(offer.module) || !isOwn(offer.stylesheet)) return listed;
      const pages = offer.pages.filter(({ path }) => mayHave(name, `/${rootOf(path)}`));
      return { ...listed, console: { ...offer, pages } };
    });
}
