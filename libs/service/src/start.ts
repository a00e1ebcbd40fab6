import { announcementOf, type ConsoleOffer, operationsOf } from '#lib/contracts';
import { Database, type Schema } from '#lib/database';
import { Consumers, eventMigrations, Outbox, ParkedEvents } from '#lib/events';
import {
  announce,
  answerCounter,
  Broker,
  BrokerServer,
  declarationsOf,
  onSpoiledAnnouncement,
  Presence,
  Rpc,
  watchBroker,
} from '#lib/messaging';
import {
  Background,
  CoreSettings,
  type Environment,
  Health,
  HealthSettings,
  Metrics,
  nestLogger,
  type Running,
  setting,
  settingsOf,
  waitFor,
} from '#lib/runtime';
import { type DynamicModule, type INestApplicationContext, Module, type Type } from '@nestjs/common';
import { DiscoveryModule, NestFactory } from '@nestjs/core';
import { Audit } from './audit.js';
import { Changes } from './changes.js';
import { consoleFiles } from './console-files.js';
import { faultsOf, granteeOf, ownSettingsOf, type ServiceDefinition } from './definition.js';
import { HandlerErrorFilter } from './failures.js';
import { Idempotency, idempotencyMigrations } from './idempotency.js';
import { databaseUrl } from './migrate.js';
import { parkedEventHandlers } from './parked-events.handlers.js';
import { watchPool } from './pool-metrics.js';

export class ServiceSettings extends settingsOf({
  DATABASE_URL: databaseUrl,
  RETINUE_MIGRATE: setting
    .oneOf('on', 'off')
    .default('on')
    .describe('With `off`, a start waits for `retinue migrate` instead of migrating.'),
  DATABASE_POOL_SIZE: setting.integer(2, 500).default(10).describe("The most connections in one replica's pool."),
}) {}

export interface RunningService extends Running {
  app: INestApplicationContext;
  health: Health;
}

@Module({})
class ServiceModule {}

/** `shared` are the objects that any provider can inject by their class. */
function rootModule({ name, api, modules }: ServiceDefinition, shared: object[]): DynamicModule {
  const values = shared.map((value) => ({ provide: value.constructor as Type, useValue: value }));
  const providers = [
    ...values,
    Background,
    Presence,
    Rpc,
    Changes,
    Outbox,
    Consumers,
    ParkedEvents,
    Idempotency,
    Audit,
  ];
  const controllers = `${name}ParkedEvents` in api ? [parkedEventHandlers(name)] : [];
  return {
    module: ServiceModule,
    global: true,
    imports: [DiscoveryModule, ...modules],
    controllers,
    providers,
    exports: providers,
  };
}

function keepAnnounced(
  broker: Broker,
  background: Background,
  { api, extension }: ServiceDefinition,
  console?: ConsoleOffer,
): void {
  const offer = extension && { ...extension, description: extension.manifest.description, console };
  const announcement = announcementOf(operationsOf(api), offer);
  const send = (): Promise<void> => announce(broker, announcement);
  background.require('announcing routes', send);
  const again = (): void => background.run('announcing routes', () => waitFor('NATS', send, background.signal));
  // The broker may have come back with an empty store.
  broker.onConnectionChange((connected) => connected && again());
  onSpoiledAnnouncement(broker, (isEmpty) => void ((isEmpty && announcement.extension) || again()));
}

/** A service's own tables, and those that every service has. */
export const schemaOf = ({ entities, migrations }: ServiceDefinition): Schema => ({
  entities,
  migrations: [...eventMigrations, ...idempotencyMigrations, ...migrations],
});

/** Validates settings, waits for PostgreSQL and NATS, migrates, and answers requests. */
export async function startService(given: ServiceDefinition, environment: Environment): Promise<RunningService> {
  const pages = given.extension?.console ? consoleFiles(given.name, given.extension.console, given.api) : undefined;
  const definition = {
    ...given,
    api: { ...given.api, ...pages?.api },
    modules: [...given.modules, ...(pages?.modules ?? [])],
  };
  const core = new CoreSettings(environment);
  const settings = new ServiceSettings(environment);
  const healthSettings = new HealthSettings(environment);
  const ownSettings = ownSettingsOf(definition).map((Settings) => new Settings(environment));
  const declared = declarationsOf(granteeOf(definition));

  const closers: (() => unknown)[] = [];
  const health = new Health();
  const metrics = new Metrics(definition.name);
  const stop = async (): Promise<void> => {
    health.check('running', () => false);
    for (const close of closers.splice(0).reverse()) await close();
  };

  try {
    health.check('running', () => false);
    closers.push(await health.serve(healthSettings, metrics));

    const database = await Database.open(
      settings.DATABASE_URL,
      schemaOf(definition),
      settings.DATABASE_POOL_SIZE,
      async (unmigrated) => {
        for (const precondition of definition.preconditions ?? []) await precondition(unmigrated, ownSettings);
      },
      settings.RETINUE_MIGRATE === 'on',
    );
    closers.push(() => database.close());
    health.check('database', () => database.isReachable());

    const broker = await Broker.connect(core, definition.name);
    closers.push(() => broker.close());
    broker.limitSilence(core.RETINUE_SILENCE_LIMIT);
    health.check('broker', () => broker.isConnected);

    watchBroker(broker, metrics);
    watchPool(database, settings.DATABASE_POOL_SIZE, metrics);

    const server = new BrokerServer(broker, answerCounter(metrics));
    const root = rootModule(definition, [core, settings, ...ownSettings, declared, health, metrics, database, broker]);
    const app = await NestFactory.createMicroservice(root, {
      strategy: server,
      logger: nestLogger,
      abortOnError: false,
    });
    closers.push(() => app.close());
    app.useGlobalFilters(new HandlerErrorFilter(definition.conflicts ?? {}));
    await app.listen();

    const faults = faultsOf(definition, server.subjects);
    if (faults.length > 0) throw new Error(`${definition.name} cannot start: ${faults.join('; ')}.`);

    keepAnnounced(broker, app.get(Background), definition, pages?.offer);
    health.check('running', () => true);
    return { app, health, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
