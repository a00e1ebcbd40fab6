import { AuditedSchema as billing } from './gen/retinue/billing/v1/audited_pb.js';
import { AuditedSchema as identity } from './gen/retinue/identity/v1/audited_pb.js';
import { AuditedSchema as orchestrator } from './gen/retinue/orchestrator/v1/audited_pb.js';
import { AuditedSchema as secrets } from './gen/retinue/secrets/v1/audited_pb.js';

export { type Record as AuditMessage, RecordSchema as AuditMessageSchema } from './gen/retinue/audit/v1/audit_pb.js';

/** The event in which each core service sends its audit records. */
export const AUDITED = { identity, billing, secrets, orchestrator };
