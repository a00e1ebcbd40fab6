import type { ServiceDefinition } from './definition.js';

type Parts = Required<Omit<ServiceDefinition, 'name' | 'api' | 'extension'>>;

/** What one folder adds to its service. */
export type Feature = Partial<Parts>;

export const partsOf = (features: Feature[]): Parts => ({
  settings: features.flatMap(({ settings = [] }) => settings),
  modules: features.flatMap(({ modules = [] }) => modules),
  entities: features.flatMap(({ entities = [] }) => entities),
  migrations: features.flatMap(({ migrations = [] }) => migrations),
  preconditions: features.flatMap(({ preconditions = [] }) => preconditions),
  examinations: features.flatMap(({ examinations = [] }) => examinations),
  conflicts: Object.fromEntries(features.flatMap(({ conflicts = {} }) => Object.entries(conflicts))),
});
