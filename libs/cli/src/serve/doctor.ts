import { loadDoctor } from '#lib/embedded';
import { reportFindings } from '#lib/runtime';
import type { Program } from './program-of.js';
import { runIn, type ServiceOptions } from './serve.js';

export interface DoctorOptions extends ServiceOptions {
  dataDir?: string;
  port?: number;
  json?: boolean;
}

export async function doctor(service: Program | undefined, options: DoctorOptions): Promise<void> {
  const { dataDir = '.retinue', port, json = false } = options;
  if (service) return runIn(service, json ? ['doctor', '--json'] : ['doctor'], options);
  const { examineInstall } = await loadDoctor();
  reportFindings(await examineInstall({ dataDir, port, env: process.env }), json);
}
