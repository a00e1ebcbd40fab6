import { z } from 'zod';

/** Goes up when the console takes away or changes something that it lends to an extension's module. */
export const CONSOLE_HOST_VERSION = 1;

export const CONSOLE_SECTIONS = [
  ...(['floor', 'inbox', 'executions', 'board', 'workforces', 'agents', 'models', 'tools'] as const),
  ...(['secrets', 'access', 'billing', 'revenue', 'system', 'profile'] as const),
] as const;

/** The first segments of the console's own pages and files. */
export const CONSOLE_ROOTS: readonly string[] = [
  ...CONSOLE_SECTIONS,
  ...['triggers', 'welcome', 'sign-in', 'register', 'accept-invitation', 'reset-password', 'allow-app', 'sso'],
  ...['verify-email', 'assets', 'favicon.svg', 'index.html'],
];

/** Under these the gateway answers for itself or for a service, so no page there could be opened. */
const SERVED_ROOTS = ['api', 'extensions', 'health', 'mcp', 'oauth', 'signing-keys', 'v1'];

/** Only this extension can have routes under it, and only there can it serve a script or a stylesheet. */
export const extensionPrefix = (name: string): string => `/extensions/${name}/`;

/** In lower case, since the console's router ignores case. */
export const rootOf = (path: string): string => (path.split('/')[1] ?? '').toLowerCase();

/** Where a page of an extension stands in the console. Its code is in the extension's module. */
const ConsolePage = z.object({
  path: z
    .string()
    .regex(/^\/[a-z][\w-]{0,39}(\/:?[a-z][\w-]{0,39}){0,7}$/, 'must be a path such as /tickets/:id')
    .refine((path) => ![...CONSOLE_ROOTS, ...SERVED_ROOTS].includes(rootOf(path)), "starts as one of the core's does"),
  section: z.string().max(40).describe("One of the extension's, or of the core's."),
  needs: z
    .array(z.string().max(100))
    .min(1)
    .max(10)
    .describe('The ids of operations. The page is for whoever may call any of them.'),
  menu: z.object({ label: z.string().min(1).max(40), order: z.int() }).optional(),
});

const isCoreSection = (name: string): boolean => CONSOLE_SECTIONS.some((each) => each === name);

const ConsoleSection = z.object({
  name: z
    .string()
    .regex(/^[a-z][a-z\d-]{0,39}$/)
    .refine((name) => !isCoreSection(name), 'is a section of the core'),
  label: z.string().min(1).max(40),
  heading: z.enum(['Work', 'Build', 'Manage']),
  icon: z
    .array(z.string().regex(/^[\w\s.,-]{1,1000}$/))
    .max(20)
    .describe('The `d` of each path of a line drawing on 24 by 24.'),
});
export type ConsoleSection = z.output<typeof ConsoleSection>;

const file = z.string().regex(/^(\/[\w-][\w.-]{0,99}){1,10}$/);

export const ConsoleOffer = z
  .object({
    host: z.int().min(1).describe("The version of the console's interface that the module is written for."),
    module: file.describe('The address of its ES module, on the gateway.'),
    stylesheet: file.optional(),
    sections: z.array(ConsoleSection).max(5),
    pages: z.array(ConsolePage).max(100),
  })
  .refine(
    ({ sections, pages }) =>
      pages.every(({ section }) => isCoreSection(section) || sections.some(({ name }) => name === section)),
    "Each page's section must be in `sections`, or be one of the core's.",
  );
export type ConsoleOffer = z.output<typeof ConsoleOffer>;
