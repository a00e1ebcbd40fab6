import { Presence, Principals, Rpc } from '#lib/messaging';
import { Background } from '#lib/runtime';
import { type DynamicModule, Module, type Type } from '@nestjs/common';
import { ConsoleFiles } from './console/console.files.js';
import { DocsController } from './docs/docs.controller.js';
import { Transfers } from './files/transfers.js';
import { HealthController } from './health/health.controller.js';
import { ChangeFeeds } from './live/change-feeds.js';
import { EventStreams } from './live/event-streams.js';
import { LiveLogs } from './live/live-logs.js';
import { SocketServer } from './live/socket/socket.server.js';
import { McpEndpoint } from './mcp/mcp.endpoint.js';
import { Waits } from './mcp/waits.js';
import { Dispatcher } from './operations/dispatcher.js';
import { Operations } from './operations/operations.js';
import { RequestRates } from './rates/request-rates.js';
import { RouteTable } from './routing/route-table.js';

@Module({
  controllers: [HealthController, DocsController],
  providers: [
    Background,
    Presence,
    Rpc,
    Principals,
    RouteTable,
    Operations,
    RequestRates,
    LiveLogs,
    ChangeFeeds,
    EventStreams,
    SocketServer,
    Transfers,
    ConsoleFiles,
    Waits,
    McpEndpoint,
    Dispatcher,
  ],
})
export class GatewayModule {
  /** `shared` are the objects that any provider can inject by their class. */
  static with(...shared: object[]): DynamicModule {
    return { module: this, providers: shared.map((useValue) => ({ provide: useValue.constructor as Type, useValue })) };
  }
}
