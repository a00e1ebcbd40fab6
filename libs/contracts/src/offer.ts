import { z } from 'zod';
import { ConsoleOffer } from './console-offer.js';

const permission = z.string().regex(/^[a-z][\w.-]{0,99}:[a-z*]{1,20}(:(own|\*))?$/, 'must be resource:action');

export const OfferedEvent = z.object({
  type: z.string().regex(/^[a-z][a-z_]{0,39}\.[a-z][a-z_]{0,39}$/, 'must be thing.change'),
  description: z.string().min(1).max(200),
  /** What someone must hold to be told of it. */
  permission,
});
export type OfferedEvent = z.output<typeof OfferedEvent>;

/** A workforce file, which accounts can start from. */
export const OfferedTemplate = z.object({
  slug: z.string().regex(/^[a-z][a-z\d-]{0,39}$/),
  file: z.string().max(50_000),
});
export type OfferedTemplate = z.output<typeof OfferedTemplate>;

/** What an extension brings beside its routes, and the permissions and tools that follow from them. */
export const Offer = z.object({
  description: z.string().max(200),
  /** What each system role, by its name, gains of the extension's own permissions. */
  roles: z.record(z.string().max(40), z.array(permission).max(100)).default({}),
  events: z.array(OfferedEvent).max(100).default([]),
  templates: z.array(OfferedTemplate).max(10).default([]),
  console: ConsoleOffer.optional(),
});
export type Offer = z.output<typeof Offer>;
export type GivenOffer = z.input<typeof Offer>;
