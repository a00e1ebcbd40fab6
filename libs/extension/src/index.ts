// `retinue/extension`. Extensions outside this repository depend on every name here, so none can be taken back.
export { type Principal, type Scope, wholeAccount } from '#lib/authz';
export {
  conflict,
  fields,
  forbidden,
  invalid,
  list,
  notFound,
  operation,
  REMOVED,
  RetinueError,
  unavailable,
} from '#lib/contracts';
export { log, setting } from '#lib/runtime';
export { z } from 'zod';
export { type Call, type Handler, scopeFor } from './call.js';
export { Extension, type ExtensionOptions, type Notice } from './extension.js';
export { OWNED_COLUMNS, sql, type Statement } from './sql.js';
export type { Row, Rows } from './table.js';
