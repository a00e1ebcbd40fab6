import { canonicalize, InvalidPermission } from '#lib/authz';
import {
  type Api,
  type GivenOffer,
  hasBody,
  MAX_BODY_BYTES,
  MAX_FILE_BYTES,
  methodsOf,
  type Operation,
  operationsOf,
  pathFields,
} from '#lib/contracts';
import type { Database, Schema } from '#lib/database';
import type { Extension } from '#lib/manifest';
import { type Grantee, type NatsUser, operationSubject, rpcSubject } from '#lib/messaging';
import { allMethods, ownerOf } from '#lib/protocol';
import type { ExaminedSettings, Finding, SettingsClass } from '#lib/runtime';
import type { Type } from '@nestjs/common';
import { ExtensionSettings } from './extension.settings.js';

/** Sees the database as an earlier release left it, or empty, and the service's own settings. */
export type Precondition = (database: Database, settings: object[]) => Promise<void>;

/** A check for `retinue doctor`, which changes nothing. There is no database if it could not be reached. */
export type Examination = (settings: ExaminedSettings, database?: Database) => Promise<Finding[]>;

export interface ServiceDefinition extends Schema {
  name: string;
  /** Only for an extension: its manifest, and what it brings beside its routes. */
  extension?: Omit<GivenOffer, 'description' | 'console'> & {
    manifest: Extension;
    /** The folder of its console pages, with `pages.json` and `pages.js`. */
    console?: string | URL;
  };
  /** Its operations, by group. */
  api: Api;
  /** One Nest module for each feature. */
  modules: Type[];
  /** Each is validated before anything starts, and can be injected. */
  settings?: SettingsClass<object>[];
  /** Each runs before the migrations, so one that rejects stops the start with nothing written. */
  preconditions?: Precondition[];
  examinations?: Examination[];
  /** The sentence of the 409 for each named constraint that a request can violate. */
  conflicts?: Record<string, string>;
}

export const granteeOf = ({ name, extension }: ServiceDefinition): Grantee => extension?.manifest ?? (name as NatsUser);

export const ownSettingsOf = ({ extension, settings = [] }: ServiceDefinition): SettingsClass<object>[] =>
  extension ? [ExtensionSettings, ...settings] : settings;

function accessFault(access: string): string | undefined {
  if (access === 'public' || access === 'signed-in') return undefined;
  try {
    return canonicalize(access)[0] === `${access}:*` && !access.includes('*')
      ? undefined
      : 'must name one resource:action';
  } catch (error) {
    const why = error instanceof InvalidPermission ? ` (${error.message})` : '';
    return `has no valid access rule${why}`;
  }
}

function transferFault({ method, access, kind, input, upload, signed, download }: Operation): string | undefined {
  if (download && kind !== 'value') return 'cannot be both paged and a download';
  if (!upload && !signed) return undefined;
  if (upload && signed) return 'cannot be both an upload and signed';
  if (upload?.confidential && upload.maxBytes > MAX_BODY_BYTES) return 'is confidential, and so must fit in a message';
  if (upload?.confidential && upload.streamed) return 'cannot be both confidential and streamed';
  if (upload && !upload.streamed && upload.maxBytes > MAX_FILE_BYTES) return 'takes so much that it must be streamed';
  if (!hasBody(method)) return `cannot take a body with ${method}`;
  if (signed && access !== 'public') return 'is signed, and so must be public';
  return 'file' in input.shape ? 'cannot have a field named file, which stands for its body' : undefined;
}

function protocolFault(operation: Operation): string | undefined {
  const { protocol, path, access, kind, input, upload, signed, download, ofPrincipal, cacheSeconds } = operation;
  if (!protocol) return path.includes('*') ? 'has a wildcard, which only a protocol may have' : undefined;
  if (kind !== 'value' || upload || signed || download || ofPrincipal || cacheSeconds)
    return 'is a protocol, and so cannot be paged, an upload, signed, a download or cached';
  if (access !== 'public' && methodsOf(operation).length > 1) return 'is not public, and so must take one method';
  return 'file' in input.shape ? 'cannot have a field named file, which stands for its body' : undefined;
}

/** What is wrong with a service's declarations, given the subjects that have a handler. */
export function faultsOf({ name, api }: ServiceDefinition, handled: string[]): string[] {
  const operations = operationsOf(api);
  const declared = new Map([
    ...operations.map(({ id }): [string, string] => [operationSubject(name, id), id]),
    ...allMethods
      .filter((method) => ownerOf(method) === name)
      .map((method): [string, string] => [rpcSubject(method, '*'), method.name]),
  ]);
  return [
    ...operations.flatMap((operation) => {
      const unknown = pathFields(operation.path).filter((field) => !(field in operation.input.shape));
      const unaudited = (operation.audit ? operation.audit.fields : []).filter(
        (field) => !(field in operation.input.shape),
      );
      const faults = [
        ...[operation.access, ...(operation.checks ?? [])].map(accessFault),
        operation.guests && operation.method !== 'GET' ? 'is open to guests, and so must be a GET' : undefined,
        transferFault(operation),
        protocolFault(operation),
        ...unaudited.map((field) => `has no input ${field} to audit`),
        ...unknown.map((field) => `has no input for {${field}}`),
      ];
      return faults.flatMap((fault) => (fault ? [`${operation.id} ${fault}`] : []));
    }),
    ...[...declared].filter(([subject]) => !handled.includes(subject)).map(([, id]) => `${id} has no handler`),
    ...handled.filter((subject) => !declared.has(subject)).map((subject) => `${subject} is handled but not declared`),
  ];
}
