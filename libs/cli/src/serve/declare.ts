import { messageOf } from '#lib/embedded';
import { Argument, type Command, InvalidArgumentError } from 'commander';
import { declareSetup, settingsOption } from '../setup/declare.js';
import { printable } from '../terminal/output.js';
import type { DoctorOptions } from './doctor.js';
import { DEPLOYED, type Program, programOf } from './program-of.js';
import type { ServeOptions, ServiceOptions } from './serve.js';

const load = () => import('./serve.js');

function parseService(text: string): Program {
  try {
    return programOf(text, process.env);
  } catch (error) {
    throw new InvalidArgumentError(printable(messageOf(error)));
  }
}

const SERVICE = `${DEPLOYED.map(({ name }) => name).join(', ')}, or an extension's name or folder`;
const serviceArgument = (name: string): Argument => new Argument(name, SERVICE).argParser(parseService);

/** The commands for a deployment on servers of one's own. */
export function declareDeployment(
  program: Command,
  parsers: Record<'parseFolder' | 'parsePort', (text: string) => unknown>,
): void {
  program
    .command('serve')
    .description('run one service in the foreground, against your own PostgreSQL, NATS and Redis')
    .addArgument(serviceArgument('<service>'))
    .addOption(settingsOption().conflicts('dataDir'))
    .option(
      '--data-dir <folder>',
      'run an extension beside the "up" that is running on this folder',
      parsers.parseFolder,
    )
    .addHelpText('after', '\nExits 0 after SIGTERM or Ctrl-C, 78 for a wrong setting, and 1 for any other failure.')
    .action(async (service: Program, options: ServeOptions) => (await load()).serve(service, options));

  program
    .command('migrate')
    .description("bring a service's database up to date, and exit")
    .addArgument(serviceArgument('<service>'))
    .addOption(settingsOption())
    .action(async (service: Program, options: ServiceOptions) => (await load()).runIn(service, ['migrate'], options));

  program
    .command('doctor')
    .description('say what "up", or one service, is missing and how to mend it; nothing is changed')
    .addArgument(serviceArgument('[service]'))
    .addOption(settingsOption().conflicts(['dataDir', 'port']))
    .option(
      '--data-dir <folder>',
      'without a service, the folder that "up" will use (default: .retinue)',
      parsers.parseFolder,
    )
    .option('--port <port>', 'without a service, the port that "up" will be given', parsers.parsePort)
    .option('--json', 'print JSON')
    .addHelpText(
      'after',
      '\nExits 0 if there are at most warnings, 1 if there is a failure, and 2 if it could not check.',
    )
    .exitOverride(({ exitCode }) => process.exit(exitCode && 2))
    .action(async (service: Program | undefined, options: DoctorOptions, command: Command) => {
      if (service && (options.dataDir ?? options.port) !== undefined)
        command.error('error: --data-dir and --port do not go with a service');
      if (!service && options.settings) command.error('error: --settings goes with a service');
      const { doctor } = await import('./doctor.js');
      await doctor(service, options).catch((error: unknown) =>
        command.error(`retinue: ${printable(messageOf(error))}`),
      );
    });

  declareSetup(program.command('setup'));
}
