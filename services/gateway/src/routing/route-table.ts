import { type Announcement, coreServices, PROTOCOL_METHODS, type ServedRoute, settleClaims } from '#lib/contracts';
import { Broker, type Unsubscribe, watchAnnouncements } from '#lib/messaging';
import { Background, CoreSettings, Health, log } from '#lib/runtime';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import createRouter, { type HTTPMethod } from 'find-my-way';
import { maxHeaderSize } from 'node:http';

export interface Match {
  route: ServedRoute;
  params: Record<string, string | undefined>;
}

const WILDCARD = /\{(\w+)\*\}$/;

function routerOf(routes: ServedRoute[]): ReturnType<typeof createRouter> {
  // How long a parameter may be is for its operation to say.
  const router = createRouter({ ignoreTrailingSlash: true, maxParamLength: maxHeaderSize });
  for (const route of routes) {
    const pattern = route.path.replace(WILDCARD, '*').replace(/\{(\w+)\}/g, ':$1');
    router.on(route.method, pattern, () => undefined, route);
  }
  return router;
}

/** The routes that the services have announced, kept up to date. */
@Injectable()
export class RouteTable implements OnModuleInit {
  /** Replaced, never changed. */
  routes: readonly ServedRoute[] = [];
  private router = routerOf([]);
  private readonly announced = new Map<string, Announcement>();
  private readonly core: string[];
  private logged = new Set<string>();
  private readonly watchers = new Set<() => void>();

  constructor(
    private readonly broker: Broker,
    private readonly background: Background,
    health: Health,
    settings: CoreSettings,
  ) {
    this.core = coreServices(settings.RETINUE_BILLING === 'on');
    for (const service of this.core) health.check(service, () => this.announced.has(service));
  }

  onModuleInit(): void {
    this.background.run('watching routes', () =>
      watchAnnouncements(this.broker, (...change) => this.update(...change), this.background.signal),
    );
  }

  /** A core service that has not announced yet, if there is one. */
  get awaited(): string | undefined {
    return this.core.find((service) => !this.announced.has(service));
  }

  onChange(watcher: () => void): Unsubscribe {
    this.watchers.add(watcher);
    return () => this.watchers.delete(watcher);
  }

  find(method: string, path: string): Match | undefined {
    const found = this.router.find((method === 'HEAD' ? 'GET' : method) as HTTPMethod, path);
    if (!found) return undefined;
    const route = found.store as ServedRoute;
    const wildcard = route.protocol_headers && WILDCARD.exec(route.path)?.[1];
    if (!wildcard) return { route, params: found.params };
    const { '*': rest, ...params } = found.params;
    return { route, params: { ...params, [wildcard]: rest } };
  }

  methodsAt(path: string): string[] {
    return [...PROTOCOL_METHODS, 'HEAD'].filter((method) => this.find(method, path));
  }

  private update(service: string, announcement: Announcement | undefined): void {
    if (announcement) this.announced.set(service, announcement);
    else this.announced.delete(service);

    const { accepted, refused } = settleClaims(this.announced, this.core);
    this.router = routerOf(accepted);
    this.routes = accepted;
    for (const watcher of this.watchers) watcher();

    for (const { service: from, ...refusal } of refused.filter((each) => !this.logged.has(JSON.stringify(each))))
      log.error({ from, ...refusal }, 'A route is refused');
    this.logged = new Set(refused.map((each) => JSON.stringify(each)));
  }
}
