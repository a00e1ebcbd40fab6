import {
  type Announcement,
  API_PREFIX,
  extensionPrefix,
  isCoreService,
  type ListedExtension,
  type ListedOperation,
  rootOf,
  type ServedRoute,
  settleClaims,
} from '#lib/contracts';

export type Offered = Omit<ListedExtension, 'is_running'>;

function operationOf(route: ServedRoute): ListedOperation {
  const { id, service, kind = 'value', method, path, access, narrowable, download, upload_bytes } = route;
  const isPrefixed = path.startsWith(`${API_PREFIX}/`);
  return {
    ...{ id, service, kind, method, access, narrowable, download },
    ...(isPrefixed ? { path: path.slice(API_PREFIX.length) } : { path, bare: true }),
    upload: upload_bytes ? { maxBytes: upload_bytes } : undefined,
    signed: route.signed_headers && {},
    protocol: route.protocol_headers && {},
  };
}

/** Each extension, with those of its operations and pages that the gateway lets it have. */
export function listedOf(announced: ReadonlyMap<string, Announcement>): Offered[] {
  const names = [...announced.keys()].sort();
  if (names.every(isCoreService)) return [];
  const { accepted, pageRoots } = settleClaims(announced, names.filter(isCoreService));

  return names
    .filter((name) => !isCoreService(name))
    .map((name) => {
      const operations = accepted
        // A protocol operation is announced once for each of its methods, its own first.
        .filter(({ service, id }, index) => service === name && id !== accepted[index - 1]?.id)
        .map(operationOf);
      const { description = '', console: offer } = announced.get(name)?.extension ?? {};
      const isOwn = (address: string | undefined): boolean => address?.startsWith(extensionPrefix(name)) ?? true;
      if (!offer || !isOwn(offer.module) || !isOwn(offer.stylesheet)) return { name, description, operations };
      const pages = offer.pages.filter(({ path }) => pageRoots.get(rootOf(path)) === name);
      return { name, description, operations, console: { ...offer, pages } };
    });
}
