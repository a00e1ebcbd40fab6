import { createRequire } from 'node:module';
import { Command, InvalidArgumentError, Option } from 'commander';
import { declareBackups } from './backup/declare.js';
import type { VerifyOptions } from './commands/audit.command.js';
import type { ChatOptions } from './commands/chat.command.js';
import type { LedgerOptions } from './commands/ledger.command.js';
import { status } from './commands/status.command.js';
import type { ToolsOptions } from './commands/tools.command.js';
import { up } from './commands/up.command.js';
import { declareKeys } from './keys/declare.js';
import { declareLogin } from './login/declare.js';
import { parseFolder } from './parse-folder.js';
import { parseList } from './parse-list.js';
import { declareRun } from './run/options.js';
import { declareSecrets } from './secrets/declare.js';
import { declareDeployment } from './serve/declare.js';

const { version } = createRequire(import.meta.url)('../../../package.json') as { version: string };

export function createProgram(): Command {
  const program = new Command('retinue')
    .description('Run teams of AI agents, with identity, billing and secrets built in.')
    .version(version)
    .enablePositionalOptions()
    .showHelpAfterError('(add --help for usage)');

  program
    .command('up')
    .description('start PostgreSQL, NATS and every service on this machine, until Ctrl-C')
    .addOption(dataDirOption())
    .option('--port <port>', "the gateway's port; 0 is any (default: the last run's, else 7400, else any)", parsePort)
    .option('--metrics-port <port>', "the first of the services' ports for metrics, one each (default: any)", parsePort)
    .action(up);

  program
    .command('status')
    .description('list the processes of a running instance')
    .addOption(dataDirOption())
    .option('--json', 'print JSON')
    .action(status);

  program
    .command('demo')
    .description('run the example workforce on a throwaway instance, and print its result and receipt')
    .action(async () => (await import('./commands/demo.command.js')).demo());

  program
    .command('tools')
    .description('serve the built-in tools on a folder to an MCP client, over stdio or HTTP')
    .requiredOption('--workspace <folder>', 'the folder that the tools work in, and cannot leave', parseFolder)
    .option('--home <folder>', 'the private folder, for skills and long output (default: a temporary one)', parseFolder)
    .option('--groups <list>', 'only these, such as files,git (default: all)', parseList)
    .option('--port <port>', 'serve streamable HTTP, with a bearer token; 0 is any port', parsePort)
    .option('--host <address>', 'the address to listen on (default: 127.0.0.1)')
    .option('--names <list>', 'other host names by which clients reach it', parseList)
    .action(async (options: ToolsOptions) => (await import('./commands/tools.command.js')).tools(options));

  declareRun(program.command('run'), parseFolder);
  declareBackups(program, dataDirOption);
  declareLogin(program);
  declareSecrets(program);
  declareKeys(program);
  declareDeployment(program, { parseFolder, parsePort });

  program
    .command('chat')
    .description('talk to an agent or a workforce, and answer what it asks; /help lists the commands')
    .option('--url <address>', 'the instance (default: RETINUE_URL, else that of the last login)')
    .addOption(new Option('--agent <name>', 'the agent to talk to, by name or id').conflicts('workforce'))
    .option('--workforce <name>', 'the workforce that gets each message as an objective')
    .addHelpText('after', '\nOn a pipe it exits 1 if anything failed, and 3 if work still waits when the input ends.')
    .action(async (options: ChatOptions) => (await import('./commands/chat.command.js')).chat(options));

  program
    .command('mcp')
    .description("serve an instance's MCP tools on standard input and output, for a client that starts its servers")
    .option('--url <address>', 'the instance (default: RETINUE_URL, else that of the last login)')
    .action(async (options: { url?: string }) => (await import('./commands/mcp.command.js')).mcp(options));

  program
    .command('audit')
    .description("work with an account's audit log")
    .command('verify')
    .description('check that no record was altered, removed or inserted')
    .argument('[files...]', 'the files of a JSON export, to check offline')
    .option('--url <address>', 'without files, the instance (default: RETINUE_URL, else that of the last login)')
    .option('--head <seq:hash>', 'also check against the head that an earlier verification printed')
    .option('--json', 'print JSON')
    .addHelpText('after', '\nExits 0 if the log is intact, 1 if it is not, and 2 if it could not be checked.')
    .exitOverride(({ exitCode }) => process.exit(exitCode && 2))
    .action(async (files: string[], options: VerifyOptions) =>
      (await import('./commands/audit.command.js')).verify(files, options),
    );

  program
    .command('ledger')
    .description('work with the credit ledger')
    .command('verify')
    .description('recompute every balance, grant, hold and budget from the entries')
    .option('--url <address>', 'the instance (default: RETINUE_URL, else that of the last login)')
    .option('--json', 'print JSON')
    .addHelpText('after', '\nExits 0 if the ledger is sound, 1 if it has drifted, and 2 if it could not be checked.')
    .exitOverride(({ exitCode }) => process.exit(exitCode && 2))
    .action(async (options: LedgerOptions) => (await import('./commands/ledger.command.js')).verify(options));

  return program;
}

function dataDirOption(): Option {
  return new Option('--data-dir <folder>', 'where the instance keeps its data')
    .default('.retinue')
    .argParser(parseFolder);
}

function parsePort(text: string): number {
  if (!/^\d{1,5}$/.test(text) || Number(text) > 65535) {
    throw new InvalidArgumentError('It must be a whole number from 0 to 65535.');
  }
  return Number(text);
}
