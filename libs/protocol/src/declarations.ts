import { type DescMessage, type DescMethod, getOption, hasOption } from '@bufbuild/protobuf';
import { AUDITED } from './audited.js';
import { file_retinue_billing_v1_billing } from './gen/retinue/billing/v1/billing_pb.js';
import { file_retinue_extension_v1_extension } from './gen/retinue/extension/v1/extension_pb.js';
import { file_retinue_identity_v1_directory } from './gen/retinue/identity/v1/directory_pb.js';
import { file_retinue_identity_v1_chat_links } from './gen/retinue/identity/v1/chat_links_pb.js';
import { file_retinue_identity_v1_identity } from './gen/retinue/identity/v1/identity_pb.js';
import { anonymous, callers, event } from './gen/retinue/messaging/v1/options_pb.js';
import { file_retinue_orchestrator_v1_data_sources } from './gen/retinue/orchestrator/v1/data_sources_pb.js';
import { file_retinue_orchestrator_v1_executions } from './gen/retinue/orchestrator/v1/executions_pb.js';
import { file_retinue_orchestrator_v1_memory } from './gen/retinue/orchestrator/v1/memory_pb.js';
import { file_retinue_orchestrator_v1_orchestrator } from './gen/retinue/orchestrator/v1/orchestrator_pb.js';
import { file_retinue_secrets_v1_keys } from './gen/retinue/secrets/v1/keys_pb.js';
import { file_retinue_secrets_v1_rotators } from './gen/retinue/secrets/v1/rotators_pb.js';
import { file_retinue_secrets_v1_secrets } from './gen/retinue/secrets/v1/secrets_pb.js';
import { file_retinue_secrets_v1_vault } from './gen/retinue/secrets/v1/vault_pb.js';

/** Stands in `proto/` for any extension, and owns the events that each of them may send. */
export const ANY_EXTENSION = 'extension';

const files = [
  file_retinue_identity_v1_chat_links,
  file_retinue_identity_v1_identity,
  file_retinue_identity_v1_directory,
  file_retinue_billing_v1_billing,
  file_retinue_secrets_v1_keys,
  file_retinue_secrets_v1_rotators,
  file_retinue_secrets_v1_secrets,
  file_retinue_secrets_v1_vault,
  file_retinue_orchestrator_v1_data_sources,
  file_retinue_orchestrator_v1_executions,
  file_retinue_orchestrator_v1_memory,
  file_retinue_orchestrator_v1_orchestrator,
  file_retinue_extension_v1_extension,
  ...Object.values(AUDITED).map(({ file }) => file),
];

export const allMethods: DescMethod[] = files.flatMap((file) => file.services).flatMap((service) => service.methods);
export const allEvents: DescMessage[] = files.flatMap((file) => file.messages).filter((each) => hasOption(each, event));

// Reading an option parses it, and this one is read for every call.
const anonymousMethods = new Set(allMethods.filter((method) => getOption(method, anonymous)));

/** The service whose package, `retinue.<service>.v1`, declares a method or an event. */
export function ownerOf(declared: DescMethod | DescMessage): string {
  const { typeName } = declared.kind === 'rpc' ? declared.parent : declared;
  return typeName.split('.')[1] ?? '';
}

export const callersOf = (method: DescMethod): string[] => getOption(method, callers);
export const isAnonymous = (method: DescMethod): boolean => anonymousMethods.has(method);
export const consumersOf = (schema: DescMessage): string[] => getOption(schema, event).consumers;
export const listenersOf = (schema: DescMessage): string[] => getOption(schema, event).listeners;
