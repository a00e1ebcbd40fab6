import { type Announcement, extensions, isCoreService, type ListedExtension, services } from '#lib/contracts';
import { Broker, EVERYONE, followAnnouncements } from '#lib/messaging';
import { Background } from '#lib/runtime';
import { Changes } from '#lib/service';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { listedOf, type Offered } from './listed-extensions.js';
import { Services } from './services.service.js';

const LOOK_MS = 1000;

/** The extensions that have announced themselves. Each replica of identity follows the announcements. */
@Injectable()
export class Extensions implements OnModuleInit {
  private readonly announced = new Map<string, Announcement>();
  /** Worked out when it is first asked for after a change. */
  private offered?: Offered[];
  private caughtUp?: Promise<void>;
  private toldOf = '';

  constructor(
    private readonly broker: Broker,
    private readonly background: Background,
    private readonly changes: Changes,
    private readonly services: Services,
  ) {}

  onModuleInit(): void {
    this.caughtUp = followAnnouncements(this.broker, this.background, (...change) => this.take(...change));
    this.background.every('watching the extensions', LOOK_MS, () => Promise.resolve(this.tellOfStartsAndStops()));
  }

  async all(): Promise<ListedExtension[]> {
    // A list that is empty only because identity has just started would close the pages that people have open.
    await this.caughtUp;
    const running = this.running();
    this.offered ??= listedOf(this.announced);
    return this.offered.map((extension) => ({ ...extension, is_running: running.includes(extension.name) }));
  }

  private take(service: string, announcement: Announcement | undefined): void {
    if (announcement) this.announced.set(service, announcement);
    else if (!this.announced.delete(service)) return;
    this.offered = undefined;
    if (!isCoreService(service)) this.changes.tell(EVERYONE, extensions.list, services.list);
  }

  private running(): string[] {
    return this.services
      .all()
      .filter(({ name, replicas }) => !isCoreService(name) && replicas.some(({ status }) => status !== 'silent'))
      .map(({ name }) => name);
  }

  private tellOfStartsAndStops(): void {
    const running = this.running().join();
    if (running !== this.toldOf) this.changes.tell(EVERYONE, extensions.list);
    this.toldOf = running;
  }
}
