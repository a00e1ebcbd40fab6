import { provisionBroker, withdrawWhere } from '#lib/messaging';
import { CoreSettings, EXIT_WRONG_SETTING, SettingsError, waitAtMost } from '#lib/runtime';
import { withSettingsFolder } from '../serve/settings-folder.js';
import { complain, say } from '../terminal/output.js';
import { BrokerSetupSettings } from './broker.settings.js';
import { writeFiles } from './files.js';
import type { FilesOptions } from './plan.js';

const WAIT_MS = 120_000;

export interface BrokerOptions {
  replicas?: string;
  settings?: string;
  withdraw?: string[];
}

export async function files(options: FilesOptions): Promise<void> {
  const { made, changed, removed } = await writeFiles(options);
  for (const file of made.sort()) say(`made     ${file}`);
  for (const file of changed.sort()) say(`changed  ${file}`);
  for (const file of removed.sort()) say(`removed  ${file}`);
  say(
    made.length + changed.length + removed.length > 0
      ? `The files are in ${options.out}.`
      : `${options.out} is up to date.`,
  );
}

export async function broker({ replicas, settings, withdraw = [] }: BrokerOptions): Promise<void> {
  try {
    const environment = withSettingsFolder(settings, process.env);
    const admin = new CoreSettings(environment);
    const { RETINUE_BROKER_EXTENSIONS: extensions } = new BrokerSetupSettings(environment);
    const provision = () => provisionBroker(admin, replicas ? Number(replicas) : undefined, extensions);
    await waitAtMost(WAIT_MS, 'NATS', provision, complain);
    say('The streams and the route bucket are there.');
    if (withdraw.length === 0) return;

    const withdrawn = await withdrawWhere(admin, (name) => withdraw.includes(name));
    for (const name of withdrawn) say(`${name} is withdrawn. It comes back if it is started again.`);
    const unknown = withdraw.filter((name) => !withdrawn.includes(name));
    if (unknown.length > 0) throw new Error(`The broker knows no extension named ${unknown.join(' or ')}.`);
  } catch (error) {
    if (!(error instanceof SettingsError)) throw error;
    complain(error.message);
    process.exitCode = EXIT_WRONG_SETTING;
  }
}
