import {
  type Announcement,
  coreServices,
  isCoreService,
  type OfferedTemplate,
  type Route,
  type ServedRoute,
  settleClaims,
  type ToolFacts,
  unavailable,
} from '#lib/contracts';
import { Database, sql } from '#lib/database';
import { Broker, followAnnouncements } from '#lib/messaging';
import { Background, CoreSettings, pause } from '#lib/runtime';
import { Injectable, type OnModuleInit } from '@nestjs/common';

const FIRST_READ_MS = 10_000;

/** What the extensions that are on bring. It is replaced, never changed. */
export interface Brought {
  /** Those that the gateway serves for them. */
  routes: ServedRoute[];
  templates: (OfferedTemplate & { extension: string })[];
}

/** Of the core only its claims matter, and the rest is most of an announcement. */
const claimOf = ({ id, method, path, access }: Route): Route => ({ id, method, path, access, openapi: {} });

/** Follows the services' announcements, from when they are first needed, so an idle orchestrator holds none. */
@Injectable()
export class Extensions implements OnModuleInit {
  private readonly announced = new Map<string, Announcement>();
  private brought?: Brought;
  private begin = (): void => undefined;
  private following?: Promise<void>;
  private hasRead = false;

  constructor(
    private readonly broker: Broker,
    private readonly background: Background,
    private readonly database: Database,
    private readonly settings: CoreSettings,
  ) {}

  /** Chained here, so that it runs in no caller's transaction or request. */
  onModuleInit(): void {
    this.following = new Promise<void>((resolve) => (this.begin = resolve))
      .then(() => followAnnouncements(this.broker, this.background, (...change) => this.take(...change)))
      .then(() => void (this.hasRead = !this.background.signal.aborted))
      .catch(() => undefined);
  }

  /** Never answers before the stored announcements are read. Throws SERVICE_UNAVAILABLE if they cannot be. */
  async now(): Promise<Brought> {
    if (!this.hasRead) await this.firstRead();
    return (this.brought ??= this.settle());
  }

  /** Those of extensions that are off too. */
  async everAnnounced(): Promise<ToolFacts[]> {
    await this.now();
    return this.database.rows(sql`SELECT name, extension AS "group", NULL AS server FROM extension_tools`);
  }

  private async firstRead(): Promise<void> {
    this.begin();
    const ended = new AbortController();
    void this.following?.then(() => ended.abort());
    await pause(FIRST_READ_MS, ended.signal);
    if (!this.hasRead) throw unavailable('The list of extensions');
  }

  private async take(service: string, announcement: Announcement | undefined): Promise<void> {
    if (!announcement) this.announced.delete(service);
    else if (isCoreService(service)) this.announced.set(service, { routes: announcement.routes.map(claimOf) });
    else {
      const routes = announcement.routes.map((route) => ({ ...route, openapi: {} }));
      await this.database.execute(sql`
        INSERT INTO extension_tools (extension, name)
        SELECT ${service}, unnest(${routes.flatMap(({ tool }) => tool?.name ?? [])}::text[]) ON CONFLICT DO NOTHING`);
      this.announced.set(service, { ...announcement, routes });
    }
    this.brought = undefined;
  }

  private settle(): Brought {
    const names = [...this.announced.keys()].filter((service) => !isCoreService(service)).sort();
    if (names.length === 0) return { routes: [], templates: [] };
    const { accepted } = settleClaims(this.announced, coreServices(this.settings.RETINUE_BILLING === 'on'));
    return {
      routes: accepted.filter(({ service }) => !isCoreService(service)),
      templates: names.flatMap((extension) =>
        (this.announced.get(extension)?.extension?.templates ?? []).map((template) => ({ ...template, extension })),
      ),
    };
  }
}
