import { join } from 'node:path';
import { z } from 'zod';
import type { DataPaths } from '../instance/data-folder.js';

// `retinue serve --data-dir` and a running `retinue up` talk through files, so that whoever may ask is whoever owns the
// data folder, and `up` stays the only writer of the passwords and of the broker's configuration.

/** It stands for as long as the process that made it lives. */
export const Request = z.object({ folder: z.string(), identity: z.object({ pid: z.int().min(1), began: z.string() }) });
export type Request = z.infer<typeof Request>;

const Admission = z.object({
  addresses: z.object({ port: z.int(), natsUrl: z.string(), databaseUrl: z.string() }),
  /** The instance's settings on which all its services must agree. */
  shared: z.record(z.string(), z.string()),
});
export type Admission = z.infer<typeof Admission>;

export const Answer = z.union([Admission, z.object({ refusal: z.string() })]);
export type Answer = z.infer<typeof Answer>;

export const requestsFolder = (paths: DataPaths): string => join(paths.run, 'beside');
export const answerFile = (requestFile: string): string => `${requestFile}.answer`;
