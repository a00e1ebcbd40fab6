import { partsOf } from '#lib/authz';
import { api, invalidFields, operationsOf } from '#lib/contracts';
import { Database, sql } from '#lib/database';
import { Broker, peerSubject } from '#lib/messaging';
import { Background } from '#lib/runtime';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { type Entry, isCheckable, KnownPermissions } from './known-permissions.js';

const CHANGED = peerSubject('identity', 'catalogue');
/** For a replica that missed the notice of a change. */
const RELOAD_MS = 30_000;

function entryOf({ access, service }: { access: string; service: string | null }): Entry {
  const { resource, action } = partsOf(access);
  return { resource, action, service };
}

// Services start in any order, so the core's permissions are known before any of them announces.
const CORE = operationsOf(api)
  .flatMap(({ access, checks = [], service }) => [access, ...checks].map((each) => ({ access: each, service })))
  .filter(({ access }) => isCheckable(access))
  .map(entryOf);

export const CORE_RESOURCES = CORE.map(({ resource }) => resource);

/** Every permission that something checks. */
@Injectable()
export class Catalogue implements OnModuleInit {
  private known = new KnownPermissions(CORE);
  private readsBegun = 0;
  private newestRead = 0;

  constructor(
    private readonly database: Database,
    private readonly broker: Broker,
    private readonly background: Background,
  ) {}

  async onModuleInit(): Promise<void> {
    this.broker.listen(CHANGED, () => this.background.run('reading the catalogue', () => this.read()));
    await this.read();
    this.background.every('reading the catalogue', RELOAD_MS, () => this.read());
  }

  /** Canonical permissions, and beside each wildcard the permissions that it covers. It makes no query. */
  expand(permissions: readonly string[]): string[] {
    return this.known.expand(permissions);
  }

  /** The `resource:action` names that a pattern covers. It makes no query. */
  readonly covered = (pattern: string): string[] => this.known.coveredBy(pattern);

  /** Throws VALIDATION_ERROR, with the nearest match, for canonical permissions that nothing checks, but for `kept`. */
  async requireKnown(permissions: readonly string[], field: string, kept: readonly string[] = []): Promise<void> {
    const unknownTo = (known: KnownPermissions): string[] =>
      known.unknownAmong(permissions).filter((permission) => !kept.includes(permission));
    if (unknownTo(this.known).length === 0) return;

    // Another replica may have registered it a moment ago.
    const known = await this.read();
    const errors = unknownTo(known).map((permission) => ({
      field,
      message: `${permission} is not in the catalogue; the nearest match is ${known.nearest(permission)}`,
    }));
    if (errors.length > 0) throw invalidFields(errors);
  }

  /** The catalogue as it is stored now. */
  async read(): Promise<KnownPermissions> {
    const turn = ++this.readsBegun;
    const stored = await this.database.rows<{ access: string; service: string | null }>(sql`
      SELECT unnest(permissions) AS access, service, is_withdrawn FROM announced_permissions
      UNION ALL
      SELECT name || ':' || unnest(actions), NULL, false FROM registered_resources
      ORDER BY is_withdrawn, service`);
    const known = new KnownPermissions([...CORE, ...stored.map(entryOf)]);
    if (turn > this.newestRead) [this.known, this.newestRead] = [known, turn];
    return known;
  }

  /** Has every replica read what is stored again, once the transaction has committed. */
  changed(): Promise<void> {
    return this.database.afterCommit(async () => {
      this.broker.notify(CHANGED, '');
      await this.read();
    });
  }
}
