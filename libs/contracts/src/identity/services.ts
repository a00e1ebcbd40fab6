import { z } from 'zod';
import { id } from '../fields.js';
import { group, list } from '../operation.js';

/** A heartbeat travels as JSON, so its times are text throughout. */
const timestamp = z.iso.datetime();
const name = z.string().max(200);

export const QueueReading = z.object({
  name,
  kind: z.enum(['outbox', 'events', 'jobs', 'parked']),
  waiting: z.int(),
  active: z.int().nullable().default(null),
  oldest_at: timestamp.nullable().default(null).describe('Since when the oldest has waited, where that is known.'),
});
export type QueueReading = Omit<z.input<typeof QueueReading>, 'oldest_at'> & { oldest_at?: Date | null };

const process = {
  id,
  host: name,
  pid: z.int(),
  started_at: timestamp,
  memory_bytes: z.int(),
  checks: z.record(name, z.boolean()),
};

/** What each process says of itself every few seconds. */
export const Heartbeat = z.object({ ...process, queues: z.array(QueueReading).max(100), leaving: z.boolean() });
export type Heartbeat = z.output<typeof Heartbeat>;

const Replica = z.object({ ...process, heard_at: timestamp, status: z.enum(['ready', 'not_ready', 'silent']) });

export const ServiceStatus = z.object({
  name,
  status: z.enum(['up', 'degraded', 'down']).describe('`down` has no ready replica; `degraded` has one that is not.'),
  replicas: z.array(Replica),
  queues: z.array(QueueReading),
});
export type ServiceStatus = z.output<typeof ServiceStatus>;

export const services = group('identity', 'services', {
  list: list({
    method: 'GET',
    path: '/admin/services',
    summary: 'List the services, with their replicas and queues',
    description: 'As each replica last reported it, which is every 5 seconds.',
    access: 'system.service:read',
    output: ServiceStatus,
  }),
});
