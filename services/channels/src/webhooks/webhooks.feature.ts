import { Principals } from '#lib/messaging';
import type { Feature } from '#lib/service';
import { Module } from '@nestjs/common';
import { ExecutionChangesModule } from '../executions/execution-changes.js';
import { Owners } from './authority.js';
import { Backlog } from './backlog.js';
import { Courier } from './courier.js';
import { Deliveries } from './deliveries.service.js';
import { WebhookEndpoint } from './endpoint.entity.js';
import { Endpoints } from './endpoints.service.js';
import { EventTypes } from './event-types.js';
import { EventsConsumer } from './events.consumer.js';
import { FanOut } from './fan-out.js';
import { Outcomes } from './outcomes.js';
import { Sender } from './sender.js';
import { SigningSecrets } from './signing-secrets.js';
import { SwitchOff } from './switch-off.js';
import { WebhookMetrics } from './webhook-metrics.js';
import { WebhookHandlers } from './webhooks.handlers.js';
import { webhooksSchema } from './webhooks.migration.js';
import { WebhookSettings } from './webhooks.settings.js';

@Module({
  imports: [ExecutionChangesModule],
  controllers: [EventsConsumer, WebhookHandlers],
  providers: [
    Backlog,
    Courier,
    Deliveries,
    Endpoints,
    EventTypes,
    FanOut,
    Outcomes,
    Owners,
    Principals,
    Sender,
    SigningSecrets,
    SwitchOff,
    WebhookMetrics,
  ],
})
class WebhooksModule {}

export const webhooks: Feature = {
  settings: [WebhookSettings],
  modules: [WebhooksModule],
  entities: [WebhookEndpoint],
  migrations: [webhooksSchema],
};
