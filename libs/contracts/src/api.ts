import { billingApi } from './billing/index.js';
import { identityApi } from './identity/index.js';
import type { Operation } from './operation.js';
import { orchestratorApi } from './orchestrator/index.js';
import { secretsApi } from './secrets/index.js';

export type Api = Record<string, Record<string, Operation>>;

// Spelled out in the package's declarations, it would be longer than the compiler writes.
type CoreApi = typeof identityApi & typeof billingApi & typeof secretsApi & typeof orchestratorApi;

/** The operations of the core services, by group. */
export const api: CoreApi = { ...identityApi, ...billingApi, ...secretsApi, ...orchestratorApi };

export const operationsOf = (groups: Api): Operation[] => Object.values(groups).flatMap((each) => Object.values(each));
