import { z } from 'zod';

const permission = z.string().regex(/^[a-z][\w.-]{0,99}:[a-z*]{1,20}(:(own|\*))?$/, 'must be resource:action');

/** Where a page of an extension stands in the console. Its code is in the extension's module. */
const ConsolePage = z.object({
  /** As React Router writes it, such as `/tickets/:id`. */
  path: z.string().regex(/^(\/:?[a-z][\w-]{0,39}){1,8}$/),
  section: z.string().max(40),
  /** The ids of operations, any of which opens the page to whoever may call it. */
  needs: z.array(z.string().max(100)).min(1).max(10),
  menu: z.object({ label: z.string().min(1).max(40), order: z.int() }).optional(),
});

const ConsoleSection = z.object({
  name: z.string().regex(/^[a-z][a-z\d-]{0,39}$/),
  label: z.string().min(1).max(40),
  heading: z.enum(['Work', 'Build', 'Manage']),
  /** The `d` of each path of a line drawing on 24 by 24. */
  icon: z.array(z.string().regex(/^[\w\s.,-]{1,1000}$/)).max(20),
});

export const ConsoleOffer = z.object({
  /** The address of its ES module, on the gateway. */
  module: z.string().regex(/^(\/[\w-][\w.-]*){1,10}$/),
  sections: z.array(ConsoleSection).max(5),
  pages: z.array(ConsolePage).max(100),
});
export type ConsoleOffer = z.output<typeof ConsoleOffer>;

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
