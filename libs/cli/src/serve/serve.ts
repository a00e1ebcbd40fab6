import { askForPlace, type Environment, type FirstAdmin } from '#lib/embedded';
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import { signIn } from '../commands/up.command.js';
import { complain } from '../terminal/output.js';
import type { Program } from './program-of.js';
import { withSettingsFolder } from './settings-folder.js';

export interface ServiceOptions {
  settings?: string;
}

export interface ServeOptions extends ServiceOptions {
  dataDir?: string;
}

const LOOK_MS = 1000;

function start({ main, youngMb }: Program, words: string[], env: Environment, channel: 'ipc'[] = []): ChildProcess {
  const args = [`--max-semi-space-size=${youngMb}`, main, ...words];
  // Before the service exists, or a signal could end this process and leave that one running.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => child.kill('SIGTERM'));
  // In a group of its own, a closed terminal cannot cut its shutdown short.
  const child = spawn(process.execPath, args, {
    env,
    detached: true,
    stdio: ['ignore', 'inherit', 'inherit', ...channel],
  });
  return child;
}

async function exitCodeOf(child: ChildProcess): Promise<number> {
  const [code, signal] = (await once(child, 'exit')) as [number | null, NodeJS.Signals];
  return code ?? 128 + constants.signals[signal];
}

async function startBeside(program: Program, dataDir: string): Promise<ChildProcess> {
  if (!program.extension) throw new Error('--data-dir is for an extension. "retinue up" runs the other services.');
  const place = await askForPlace(dataDir, program.extension, process.env);
  const child = start(program, [], place.env, ['ipc']);
  const watch = setInterval(() => {
    if (place.isThere()) return;
    clearInterval(watch);
    complain('The instance has stopped, and so does the extension.');
    child.kill('SIGTERM');
  }, LOOK_MS).unref();
  return child;
}

export async function serve(program: Program, { settings, dataDir }: ServeOptions): Promise<void> {
  // The channel closes if this process is killed, and the service then stops.
  const child =
    dataDir === undefined
      ? start(program, [], withSettingsFolder(settings, process.env), ['ipc'])
      : await startBeside(program, dataDir);
  child.on('message', (message: FirstAdmin & { type?: string }) => {
    if (message.type === 'first-admin' && message.password) complain(signIn(message));
  });
  const code = await exitCodeOf(child);
  const isAlone = (dataDir ?? settings ?? process.env.NATS_URL ?? process.env.NATS_URL_FILE) === undefined;
  if (code !== 0 && program.extension && isAlone)
    complain('To run it beside "retinue up", give --data-dir, such as --data-dir .retinue.');
  // A stop that came before the service could listen for it is still the stop that was asked for.
  process.exitCode = child.killed && child.signalCode === 'SIGTERM' ? 0 : code;
}

/** Runs one of a service's own commands to its end. */
export async function runIn(program: Program, words: string[], { settings }: ServiceOptions): Promise<void> {
  process.exitCode = await exitCodeOf(start(program, words, withSettingsFolder(settings, process.env)));
}
