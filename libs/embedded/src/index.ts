export type { Lock as BackupLock } from './backup/encryption.js';
export { askForPlace } from './beside/ask.js';
export { CHECKOUT } from './checkout.js';
export { newPassword } from './credential.js';
export { entryOf, extensionsOf, shippedExtensions } from './instance/extensions.js';
export { Instance, type FirstAdmin } from './instance/instance.js';
export { YOUNG_MB } from './instance/layout.js';
export { flush, parseJson } from './instance/private-file.js';
export { readStatus, type ProcessStatus } from './instance/run-record.js';
export { SERVICES, type Environment } from './instance/services.js';
export * from './nats/nats.server.js';
export * from './postgres/databases.js';
export * from './postgres/postgres.server.js';
export { identify, isAlive } from './process/identity.js';
export { freePort, LOOPBACK } from './process/ports.js';
export { findOnPath } from './process/programs.js';
export { startServer } from './process/server.js';
export { messageOf, StartError } from './start.error.js';

/** On demand, since it brings along the logger and the contracts. */
export const loadDoctor = () => import('./doctor.js');

/** Loaded on demand, since no start needs the archive's libraries. */
export const loadBackups = () => import('./backup/index.js');
