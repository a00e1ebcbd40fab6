import type { Adapter } from './adapter.js';

/** Every platform, by the name that the API knows it by. */
export const ADAPTERS = {} satisfies Record<string, Adapter<Record<string, unknown>>>;
