import { z } from 'zod';
import { ConsoleOffer } from '../console-offer.js';
import { group, list, PROTOCOL_METHODS } from '../operation.js';

/** An operation without its schemas, which is all that a client needs to call it. */
const ListedOperation = z.object({
  id: z.string(),
  service: z.string(),
  kind: z.enum(['value', 'list', 'log']),
  method: z.enum(PROTOCOL_METHODS),
  path: z.string().describe('Under `/api/v1`, unless it is `bare`.'),
  bare: z.boolean().optional(),
  access: z.string(),
  narrowable: z.boolean().optional(),
  upload: z.object({ maxBytes: z.int() }).optional(),
  download: z.string().optional(),
  signed: z.object({}).optional(),
  protocol: z.object({}).optional(),
});
export type ListedOperation = z.output<typeof ListedOperation>;

export const ListedExtension = z.object({
  name: z.string(),
  description: z.string(),
  is_running: z.boolean().describe('Whether a replica has been heard from in the last 15 seconds.'),
  operations: z.array(ListedOperation),
  console: ConsoleOffer.optional(),
});
export type ListedExtension = z.output<typeof ListedExtension>;

export const extensions = group('identity', 'extensions', {
  list: list({
    method: 'GET',
    path: '/extensions',
    summary: 'List the extensions, with their operations and console pages',
    description: 'One that has stopped stays on the list until it is withdrawn.',
    access: 'signed-in',
    output: ListedExtension,
  }),
});
