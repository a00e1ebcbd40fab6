export * from './choice.js';
export * from './manifest.js';
