import { LOOPBACK } from '../process/ports.js';
import { SERVICES, type Environment, type ServiceEntry, type Surroundings } from './services.js';

/** The instance decides these. Left in a shell for another program, they must not redirect a service. */
const DECIDED_HERE =
  /^(DATABASE_URL|NATS_(URL|CA|CERT|KEY)|(HEALTH_)?(HOST|PORT)|RETINUE_(ROOT_KEY|MIGRATE|GATEWAY_URL|WORKSPACE_DIR)|REHEARSAL_API_KEY|PG[A-Z_]+)(_FILE)?$/;

export interface Addresses {
  port: number;
  metricsPort?: number;
  natsUrl?: string;
  databaseUrl?: string;
}

/** The user's environment without other services' credentials, and on top of it what the instance decides. */
export function serviceEnvironment(service: ServiceEntry, surroundings: Surroundings, at: Addresses): Environment {
  // An extension's name must not take a setting from the core, as `login` would `RETINUE_LOGIN_TRIES_PER_MINUTE`.
  const others = [...SERVICES, ...(service.main ? (surroundings.extensions ?? []) : [])].filter(
    ({ name }) => name !== service.name,
  );
  const isPassedOn = (name: string) => !DECIDED_HERE.test(name) && !others.some((other) => other.owns?.test(name));
  const prefix = service.servesHttp ? '' : 'HEALTH_';
  return {
    // With one replica on a machine that may be swapping, a late answer is better than a quick 503.
    RETINUE_SILENCE_LIMIT: '10s',
    ...Object.fromEntries(Object.entries(surroundings.env).filter(([name]) => isPassedOn(name))),
    [`${prefix}HOST`]: LOOPBACK,
    [`${prefix}PORT`]: String(at.port),
    ...(at.metricsPort && { HEALTH_HOST: LOOPBACK, HEALTH_PORT: String(at.metricsPort) }),
    ...(at.natsUrl && { NATS_URL: at.natsUrl }),
    ...(at.databaseUrl && { DATABASE_URL: at.databaseUrl }),
    ...service.settings?.(surroundings),
  };
}
