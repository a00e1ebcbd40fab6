import type { Feature } from '#lib/service';
import { providerHealth } from '../migrations/provider-health.js';
import { sharedProvidersSchema } from '../migrations/shared-providers.js';
import { CircuitSettings } from '../models/circuit.settings.js';
import { Provider } from './provider.entity.js';
import { ProvidersModule } from './providers.module.js';

export const providers: Feature = {
  settings: [CircuitSettings],
  modules: [ProvidersModule],
  entities: [Provider],
  migrations: [sharedProvidersSchema, providerHealth],
  conflicts: {
    agents_provider: 'An agent uses this provider. Give it another first.',
    agents_fallback_provider: 'An agent falls back on this provider. Give it another first.',
  },
};
