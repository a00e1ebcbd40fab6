export * from './command.js';
export * from './conversation.js';
export * from './failures.js';
export * from './recollection.js';
export { clip, type Manner, type Message } from './wording.js';
