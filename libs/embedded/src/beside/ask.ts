import type { Extension } from '#lib/manifest';
import { randomUUID } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { dataPaths } from '../instance/data-folder.js';
import { serviceEnvironment } from '../instance/environment.js';
import { entryOf, shippedExtensions } from '../instance/extensions.js';
import { parseJson, readIfPresent, writePrivateFile } from '../instance/private-file.js';
import { lastRun, readStatus } from '../instance/run-record.js';
import type { Environment } from '../instance/services.js';
import { identify } from '../process/identity.js';
import { StartError } from '../start.error.js';
import { Answer, answerFile, requestsFolder } from './requests.js';

const LOOK_MS = 100;
/** The instance may still be starting. */
const ANSWER_LIMIT_MS = 300_000;

export interface Place {
  /** For the extension's process. */
  env: Environment;
  /** False once the instance has stopped. Its next start has other ports. */
  isThere(): boolean;
}

/** Has a running instance make room for an extension, until this process ends. */
export async function askForPlace(dataDir: string, extension: Extension, env: Environment): Promise<Place> {
  const paths = dataPaths(dataDir);
  const { number } = lastRun(paths);
  const isThere = () => readStatus(paths.root) !== undefined && lastRun(paths).number === number;
  if (!isThere()) throw new StartError(`Nothing is running on ${paths.root}. Start "retinue up" there first.`);

  const file = join(requestsFolder(paths), `${randomUUID()}.json`);
  mkdirSync(requestsFolder(paths), { recursive: true, mode: 0o700 });
  const request = { folder: extension.folder, identity: identify(process.pid) };
  writePrivateFile(file, JSON.stringify(request), { durable: false });

  for (const deadline = performance.now() + ANSWER_LIMIT_MS; isThere() && performance.now() < deadline;) {
    await sleep(LOOK_MS);
    const answer = Answer.safeParse(parseJson(readIfPresent(answerFile(file)) ?? '')).data;
    if (!answer) continue;
    if ('refusal' in answer) throw new StartError(answer.refusal);
    const around = { env: { ...answer.shared, ...env }, paths, extensions: shippedExtensions().map(entryOf) };
    return { env: serviceEnvironment(entryOf(extension), around, answer.addresses), isThere };
  }
  throw new StartError(`The instance on ${paths.root} made no room for ${extension.name}. See "retinue status".`);
}
