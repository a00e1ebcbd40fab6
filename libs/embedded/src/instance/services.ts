import { LOOPBACK } from '../process/ports.js';
import type { DataPaths } from './data-folder.js';
import { parseJson, readIfPresent } from './private-file.js';

export type Environment = Record<string, string | undefined>;

/** What a service's settings may depend on. */
export interface Surroundings {
  /** The user's environment. */
  env: Environment;
  paths: DataPaths;
  /** Those that are installed, whether or not they run. */
  extensions?: readonly ServiceEntry[];
  /** Present when the scripted model runs. */
  rehearsal?: { port: number; key: string };
}

export interface ServiceEntry {
  /** Its folder in `services/`, its log, and its database and role. */
  name: string;
  /** An extension's program. A core service's is `dist/NAME.js`. */
  main?: string;
  natsUser?: string;
  hasDatabase?: boolean;
  /** It serves on HOST and PORT. Otherwise it has only its health checks, on HEALTH_HOST and HEALTH_PORT. */
  servesHttp?: boolean;
  /** Lower numbers stop first, so that work in flight can still reach what it needs. */
  stopOrder: number;
  /** V8's young generation, for a service that makes enough garbage to gain by a larger one. */
  youngMb?: number;
  /** Variables of the user's environment that this service alone is given. */
  owns?: RegExp;
  runsWhen?(surroundings: Surroundings): boolean;
  settings?(surroundings: Surroundings): Environment;
}

/** The gateway's port is chosen, and remembered in the data folder, before any service is planned. */
export function gatewayUrl(paths: DataPaths): string | undefined {
  const { port } = Object(parseJson(readIfPresent(paths.remembered) ?? '{}')) as { port?: number };
  return port ? `http://${LOOPBACK}:${port}` : undefined;
}

export const publicUrl = ({ env, paths }: Surroundings): Environment => ({
  RETINUE_PUBLIC_URL: env.RETINUE_PUBLIC_URL || gatewayUrl(paths),
});

/** The core. Extensions are found by their manifests. */
export const SERVICES: readonly ServiceEntry[] = [
  { name: 'gateway', natsUser: 'gateway', servesHttp: true, stopOrder: 1, settings: publicUrl },
  {
    name: 'identity',
    natsUser: 'identity',
    hasDatabase: true,
    stopOrder: 2,
    owns: /^(RETINUE_ADMIN_PASSWORD|SMTP_)/,
    settings: publicUrl,
  },
  {
    name: 'billing',
    natsUser: 'billing',
    hasDatabase: true,
    stopOrder: 2,
    owns: /^STRIPE_/,
    runsWhen: ({ env }) => env.RETINUE_BILLING !== 'off',
    settings: publicUrl,
  },
  {
    name: 'secrets',
    natsUser: 'secrets',
    hasDatabase: true,
    stopOrder: 2,
    owns: /^RETINUE_TRANSIT_/,
    settings: (around) => ({ ...publicUrl(around), RETINUE_ROOT_KEY_FILE: around.paths.rootKey }),
  },
  {
    name: 'orchestrator',
    natsUser: 'orchestrator',
    youngMb: 32,
    hasDatabase: true,
    stopOrder: 1,
    owns: /^(LLM_|REDIS_)/,
    settings: ({ paths, rehearsal }) => ({
      RETINUE_WORKSPACE_DIR: paths.workspace,
      ...(rehearsal && {
        LLM_API_BASE: `http://${LOOPBACK}:${rehearsal.port}/v1`,
        LLM_API_KEY: rehearsal.key,
        LLM_MODEL: 'scripted-rehearsal',
        LLM_LABEL: 'rehearsal',
        LLM_INPUT_PRICE: '3000',
        LLM_OUTPUT_PRICE: '15000',
      }),
    }),
  },
  {
    name: 'rehearsal',
    servesHttp: true,
    stopOrder: 2,
    runsWhen: ({ rehearsal }) => rehearsal !== undefined,
    settings: ({ rehearsal }) => ({ REHEARSAL_API_KEY: rehearsal?.key }),
  },
];
