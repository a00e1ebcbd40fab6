import { type Command, Option } from 'commander';
import { parseFolder } from '../parse-folder.js';
import { parseList } from '../parse-list.js';
import type { FilesOptions } from './plan.js';
import type { BrokerOptions } from './setup.js';

const load = () => import('./setup.js');

export const settingsOption = (): Option =>
  new Option('--settings <folder>', 'a folder in which each file is a setting of its name').argParser(parseFolder);

const oneMore = (name: string, others: string[] = []): string[] => [...others, name];

export function declareSetup(setup: Command): Command {
  setup.description('prepare your own PostgreSQL, NATS and Redis for the services');
  setup
    .command('files')
    .description("make the credentials that are missing, and the servers' configuration, in a folder for each")
    .requiredOption('--out <folder>', 'where they are kept', parseFolder)
    .option('--postgres <address>', "HOST:PORT, or a URL (default: the last run's, else 127.0.0.1:5432)")
    .option('--nats <address>', "HOST:PORT, a list of them, or a URL (default: the last run's, else 127.0.0.1:4222)")
    .option('--redis <address>', "HOST:PORT, or a URL (default: the last run's, else no Redis)")
    .option(
      '--add-extensions <list>',
      'all that ship, names of those, or folders; those of earlier runs stay',
      parseList,
    )
    .option('--remove-extension <name>', 'take away its NATS user, and leave its database; may be repeated', oneMore)
    .option('--readable', 'let any user read what is written, for folders that are each mounted in one container')
    .action(async (options: FilesOptions) => (await load()).files(options));
  setup
    .command('broker')
    .description("make the streams, with the NATS admin's NATS_URL")
    .addOption(
      new Option('--replicas <n>', 'copies of each stream in a cluster (default: as it is, else 1)').choices([
        ...'12345',
      ]),
    )
    .option('--withdraw <name>', "remove a stopped extension's routes, tools and pages; may be repeated", oneMore)
    .addOption(settingsOption())
    .action(async (options: BrokerOptions) => (await load()).broker(options));
  return setup;
}
