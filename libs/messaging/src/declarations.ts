import { type Extension, ExtensionError, MANIFEST_FILE } from '#lib/manifest';
import { allEvents, allMethods, ANY_EXTENSION, callersOf, consumersOf, listenersOf } from '#lib/protocol';
import type { DescMessage, DescMethod } from '@bufbuild/protobuf';
import { join } from 'node:path';

/** The parts of a manifest that the broker enforces. */
export type Asked = Pick<Extension, 'name' | 'folder' | 'calls' | 'consumes' | 'hears'>;

/** The RPC that a NATS user may call, and the events that it may consume or hear. */
export class Declarations {
  constructor(
    readonly calls: DescMethod[],
    readonly consumes: DescMessage[],
    readonly hears: DescMessage[],
  ) {}
}

/** As a manifest writes it. */
export const nameOf = (declared: DescMethod | DescMessage): string =>
  declared.kind === 'rpc' ? `${declared.parent.file.proto.package}.${declared.name}` : declared.typeName;

const inProto = (user: string): Declarations =>
  new Declarations(
    allMethods.filter((method) => callersOf(method).includes(user)),
    allEvents.filter((event) => consumersOf(event).includes(user)),
    allEvents.filter((event) => listenersOf(event).includes(user)),
  );

/** A manifest cannot ask for what `proto/` keeps from extensions, such as an account's secrets. */
function inManifest(extension: Asked): Declarations {
  const offered = inProto(ANY_EXTENSION);
  function pick<One extends DescMethod | DescMessage>(field: keyof Declarations, open: One[]): One[] {
    const closed = extension[field].find((name) => !open.some((each) => nameOf(each) === name));
    if (!closed) return open.filter((each) => extension[field].includes(nameOf(each)));
    const [path, names] = [join(extension.folder, MANIFEST_FILE), open.map(nameOf).join(', ')];
    throw new ExtensionError(`${path} has ${closed} in "${field}". An extension may have only these there: ${names}.`);
  }
  return new Declarations(
    pick('calls', offered.calls),
    pick('consumes', offered.consumes),
    pick('hears', offered.hears),
  );
}

/** Of a core user, by its name, or of an extension. Throws ExtensionError. */
export const declarationsOf = (user: string | Asked): Declarations =>
  typeof user === 'string' ? inProto(user) : inManifest(user);
