export * from './gen/retinue/billing/v1/billing_pb.js';
export {
  AuditedSchema as ExtensionAuditedSchema,
  type Happened,
  HappenedSchema,
  type Notice,
  NoticeSchema,
} from './gen/retinue/extension/v1/extension_pb.js';
export * from './gen/retinue/identity/v1/directory_pb.js';
export * from './gen/retinue/identity/v1/chat_links_pb.js';
export * from './gen/retinue/identity/v1/identity_pb.js';
export * from './gen/retinue/orchestrator/v1/data_sources_pb.js';
export * from './gen/retinue/orchestrator/v1/executions_pb.js';
export * from './gen/retinue/orchestrator/v1/memory_pb.js';
export * from './gen/retinue/orchestrator/v1/orchestrator_pb.js';
export * from './gen/retinue/secrets/v1/keys_pb.js';
export * from './gen/retinue/secrets/v1/rotators_pb.js';
export * from './gen/retinue/secrets/v1/secrets_pb.js';
export * from './gen/retinue/secrets/v1/vault_pb.js';
export * from './audited.js';
export * from './declarations.js';
export * from './json.js';
export * from './principal.js';
