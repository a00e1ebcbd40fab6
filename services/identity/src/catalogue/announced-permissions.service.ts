import type { Announcement } from '#lib/contracts';
import { Database, sql } from '#lib/database';
import { Broker, followAnnouncements } from '#lib/messaging';
import { Background } from '#lib/runtime';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { Catalogue } from './catalogue.service.js';
import { isCheckable } from './known-permissions.js';

/** Keeps the permissions that each service last announced. Only a later announcement takes one away. */
@Injectable()
export class AnnouncedPermissions implements OnApplicationBootstrap {
  constructor(
    private readonly database: Database,
    private readonly broker: Broker,
    private readonly background: Background,
    private readonly catalogue: Catalogue,
  ) {}

  onApplicationBootstrap(): void {
    void followAnnouncements(
      this.broker,
      this.background,
      (service, announcement) => announcement && this.keep(service, announcement),
    );
  }

  private async keep(service: string, { routes }: Announcement): Promise<void> {
    const permissions = [
      ...new Set(routes.flatMap(({ access, checks = [] }) => [access, ...checks]).filter(isCheckable)),
    ].sort();
    const changed = await this.database.execute(sql`
      INSERT INTO announced_permissions AS kept (service, permissions) VALUES (${service}, ${permissions})
      ON CONFLICT (service) DO UPDATE SET permissions = excluded.permissions
      WHERE kept.permissions <> excluded.permissions`);
    if (changed) await this.catalogue.changed();
  }
}
