import { type Extension, readManifest } from '#lib/manifest';
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { DataPaths } from '../instance/data-folder.js';
import { parseJson, readIfPresent, writePrivateFile } from '../instance/private-file.js';
import type { ProcessStatus } from '../instance/run-record.js';
import { isAlive } from '../process/identity.js';
import { messageOf, StartError } from '../start.error.js';
import { isReadyOn } from '../supervisor/health.probe.js';
import { type Admission, type Answer, answerFile, Request, requestsFolder } from './requests.js';

const LOOK_MS = 500;

export interface Host {
  /** Its error is the refusal. */
  admit(extension: Extension): Promise<Admission>;
  /** A guest has gone, and these are left. */
  withdrawAllBut(guests: string[]): Promise<void>;
  onChange(): void;
}

/** The extensions that `retinue serve` runs beside an instance. They are given a place, and are not supervised. */
export class Guests {
  /** By the file of its request. */
  private readonly present = new Map<string, ProcessStatus>();
  private hasLostOne = false;

  constructor(
    private readonly paths: DataPaths,
    private readonly host: Host,
  ) {}

  get processes(): ProcessStatus[] {
    return [...this.present.values()];
  }

  async watch(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      // With the broker away or the disk full, the next look tries again.
      await this.look().catch(() => undefined);
      await sleep(LOOK_MS, undefined, { signal, ref: false }).catch(() => undefined);
    }
  }

  private async look(): Promise<void> {
    const requests = this.standingRequests();
    for (const file of this.present.keys()) {
      if (requests.has(file)) continue;
      this.present.delete(file);
      this.hasLostOne = true;
      this.host.onChange();
    }
    for (const [file, request] of requests) {
      if (existsSync(answerFile(file))) continue;
      const answer = await this.admit(file, request).catch((error: unknown) => ({ refusal: messageOf(error) }));
      writePrivateFile(answerFile(file), JSON.stringify(answer), { durable: false });
    }
    await Promise.all(this.processes.map((guest) => this.probe(guest)));
    if (this.hasLostOne) await this.host.withdrawAllBut(this.processes.map(({ name }) => name));
    this.hasLostOne = false;
  }

  /** Those of processes that have ended are removed. */
  private standingRequests(): Map<string, Request> {
    const folder = requestsFolder(this.paths);
    const names = existsSync(folder) ? readdirSync(folder).filter((name) => name.endsWith('.json')) : [];
    const standing = new Map<string, Request>();
    for (const file of names.map((name) => join(folder, name))) {
      const request = Request.safeParse(parseJson(readIfPresent(file) ?? '')).data;
      if (request && isAlive(request.identity)) standing.set(file, request);
      else for (const path of [answerFile(file), file]) rmSync(path, { force: true });
    }
    return standing;
  }

  private async admit(file: string, { folder, identity }: Request): Promise<Answer> {
    const extension = readManifest(folder);
    const { name } = extension;
    const twin = this.processes.find((guest) => guest.name === name);
    if (twin) throw new StartError(`${name} is being served beside this instance already (pid ${twin.pid}).`);
    const admission = await this.host.admit(extension);
    const { port } = admission.addresses;
    this.present.set(file, { name, pid: identity.pid, state: 'starting', port, metrics_port: port });
    this.host.onChange();
    return admission;
  }

  private async probe(guest: ProcessStatus): Promise<void> {
    const before = guest.state;
    if (await isReadyOn(guest.port)) guest.state = 'ready';
    else if (before === 'ready') guest.state = 'unready';
    if (guest.state !== before) this.host.onChange();
  }
}
