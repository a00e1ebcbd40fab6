import { type Announcement, isCoreService } from '#lib/contracts';
import { Database, sql } from '#lib/database';
import { Outbox } from '#lib/events';
import { Broker, followAnnouncements } from '#lib/messaging';
import { AuthorityChangedSchema } from '#lib/protocol';
import { Background, log } from '#lib/runtime';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { GAINS_LOCK } from '../roles/role-gains.js';
import { SystemRolesSync } from '../roles/system-roles-sync.service.js';
import { Catalogue, CORE_RESOURCES } from './catalogue.service.js';
import { type Claim, claimOf } from './claims.js';

/**
 * Keeps the permissions that each service last announced, and what an extension gives the system roles. Only a later
 * announcement takes a permission out of the catalogue, so that roles which name it can still be edited.
 */
@Injectable()
export class AnnouncedPermissions implements OnApplicationBootstrap {
  private readonly extensions = new Map<string, Announcement>();

  constructor(
    private readonly database: Database,
    private readonly broker: Broker,
    private readonly background: Background,
    private readonly catalogue: Catalogue,
    private readonly systemRoles: SystemRolesSync,
    private readonly outbox: Outbox,
  ) {}

  onApplicationBootstrap(): void {
    void followAnnouncements(this.broker, this.background, async (service, announcement) => {
      if (!isCoreService(service)) return this.followExtension(service, announcement);
      if (announcement && (await this.keep(service, claimOf(announcement, new Set())))) await this.catalogue.changed();
    });
  }

  private async followExtension(service: string, announcement: Announcement | undefined): Promise<void> {
    if (announcement) this.extensions.set(service, announcement);
    else this.extensions.delete(service);

    const hasChanged = await this.database.transaction(async () => {
      await this.database.lock(GAINS_LOCK);
      const isChanged = await (announcement ? this.admit(service, announcement) : this.withdraw(service));
      if (!isChanged) return false;
      // It may have let go of a resource that another asks for.
      for (const [other, its] of this.extensions) if (other !== service) await this.admit(other, its);
      await this.catalogue.changed();
      return true;
    });
    // Gateways remember `/auth/me`, whose wildcards now stand for other permissions.
    if (hasChanged) await this.outbox.emit(AuthorityChangedSchema, { accountId: '' });
    await this.systemRoles.run();
  }

  /** A resource stays with whoever had it first. */
  private async admit(service: string, announcement: Announcement): Promise<boolean> {
    const held = await this.database.rows<{ name: string }>(sql`
      SELECT split_part(unnest(permissions), ':', 1) AS name FROM announced_permissions
      WHERE service <> ${service} AND NOT is_withdrawn
      UNION SELECT name FROM registered_resources`);
    const claim = claimOf(announcement, new Set([...CORE_RESOURCES, ...held.map(({ name }) => name)]));
    if (claim.refused.length > 0)
      log.error(
        { from: service, refused: claim.refused },
        "An extension may give a system role only permissions on its own resources, of the account's tier",
      );
    return this.keep(service, claim);
  }

  private async withdraw(service: string): Promise<boolean> {
    return Boolean(
      await this.database.execute(sql`
        UPDATE announced_permissions SET is_withdrawn = true, gains = '{}'
        WHERE service = ${service} AND NOT is_withdrawn`),
    );
  }

  private async keep(service: string, { permissions, gains }: Claim): Promise<boolean> {
    return Boolean(
      await this.database.execute(sql`
        INSERT INTO announced_permissions AS kept (service, permissions, gains)
        VALUES (${service}, ${permissions}, ${JSON.stringify(gains)})
        ON CONFLICT (service) DO UPDATE
          SET permissions = excluded.permissions, gains = excluded.gains, is_withdrawn = false
        WHERE (kept.permissions, kept.gains, kept.is_withdrawn) <> (excluded.permissions, excluded.gains, false)`),
    );
  }
}
