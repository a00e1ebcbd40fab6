import { Database, examineDatabase } from '#lib/database';
import { examineBroker } from '#lib/messaging';
import {
  CoreSettings,
  type Environment,
  examine,
  ExaminedSettings,
  examineTracing,
  type Finding,
  HealthSettings,
  nodeFinding,
} from '#lib/runtime';
import { granteeOf, ownSettingsOf, type ServiceDefinition } from './definition.js';
import { schemaOf, ServiceSettings } from './start.js';

const REACH = 'Check that the server runs, that DATABASE_URL has its host and port, and that nothing blocks the way.';

async function ownFindings(
  { examinations = [] }: ServiceDefinition,
  settings: ExaminedSettings,
  database?: Database,
): Promise<Finding[]> {
  return (await Promise.all(examinations.map((look) => look(settings, database)))).flat();
}

/** All that would keep the service from starting or working, without starting it. */
export async function examineService(
  definition: ServiceDefinition,
  environment: Environment,
  isEmbedded = false,
): Promise<Finding[]> {
  const shared = isEmbedded ? [] : [CoreSettings, ServiceSettings, HealthSettings];
  const settings = new ExaminedSettings([...shared, ...ownSettingsOf(definition)], environment);
  const [core, own] = [settings.of(CoreSettings), settings.of(ServiceSettings)];

  let database: Database | undefined;
  const lookAtPostgres = async ({
    DATABASE_URL: url,
    DATABASE_POOL_SIZE: poolSize,
    RETINUE_MIGRATE,
  }: ServiceSettings) => {
    database = await Database.connect(url, schemaOf(definition), 2);
    return examineDatabase(database, { service: definition.name, url, poolSize, mayMigrate: RETINUE_MIGRATE === 'on' });
  };
  const [postgres, nats] = await Promise.all([
    own ? examine('postgres', REACH, () => lookAtPostgres(own)) : [],
    core ? examineBroker(core, granteeOf(definition)) : [],
  ]);
  const rest = await ownFindings(definition, settings, database);
  // Not awaited: a server that has stopped answering would hold the report back.
  void database?.close().catch(() => undefined);
  return [nodeFinding(), ...settings.findings, ...(await examineTracing(environment)), ...postgres, ...nats, ...rest];
}
