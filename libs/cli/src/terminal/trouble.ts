import { z } from 'zod';
import { parseJson, type Instance } from '#lib/embedded';
import { complain, oneLine } from './output.js';

const QUIET_MS = 60_000;

const errorLineSchema = z.object({
  level: z.union([z.enum(['error', 'fatal']), z.number().min(50)]),
  msg: z.string(),
});

/** Tells of each restart, of an extension that is given up, and of one logged error per process a minute. The rest is in the logs. */
export function reportTrouble(instance: Instance): void {
  const quietUntil = new Map<string, number>();
  instance.on('restart', (name, reason, delayMs) => {
    complain(`${name} ${reason}; restarting it in ${delayMs / 1000} s. See ${instance.logFile(name)}`);
  });
  instance.on('loss', (name, error) => {
    complain(`${error.message}\nRetinue goes on without the extension ${name}. See ${instance.logFile(name)}`);
  });
  instance.on('line', (name, line) => {
    if (!line.startsWith('{') || performance.now() < (quietUntil.get(name) ?? 0)) return;
    const error = errorLineSchema.safeParse(parseJson(line)).data;
    if (!error) return;
    quietUntil.set(name, performance.now() + QUIET_MS);
    complain(`${name}: ${oneLine(error.msg, 200)} (see ${instance.logFile(name)})`);
  });
}
