import { services, type ServiceStatus } from '#lib/contracts';
import { Broker, EVERYONE, hearHeartbeats } from '#lib/messaging';
import { Background, CoreSettings } from '#lib/runtime';
import { Changes } from '#lib/service';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Roster } from './roster.js';

const LOOK_MS = 2000;

/** Leaves out what differs at every heartbeat. */
const outlineOf = (all: ServiceStatus[]): string =>
  JSON.stringify(all, (field, value: unknown) => (['heard_at', 'memory_bytes'].includes(field) ? undefined : value));

/** Knows which services there are, and how they are. Each replica of identity hears all heartbeats. */
@Injectable()
export class Services implements OnModuleInit {
  private readonly roster: Roster;
  private outline = '';

  constructor(
    private readonly broker: Broker,
    private readonly background: Background,
    private readonly changes: Changes,
    { RETINUE_BILLING }: CoreSettings,
  ) {
    const billing = RETINUE_BILLING === 'on' ? ['billing'] : [];
    this.roster = new Roster(['gateway', 'identity', ...billing, 'secrets', 'orchestrator']);
  }

  onModuleInit(): void {
    hearHeartbeats(this.broker, (service, heartbeat) => this.roster.hear(service, heartbeat, Date.now()));
    this.background.every('watching the services', LOOK_MS, () => Promise.resolve(this.tellIfChanged()));
  }

  all(): ServiceStatus[] {
    return this.roster.at(Date.now());
  }

  private tellIfChanged(): void {
    const outline = outlineOf(this.all());
    if (outline !== this.outline) this.changes.tell(EVERYONE, services.list);
    this.outline = outline;
  }
}
