import { argumentsOf } from './arguments.js';
import type { Entry, Timeline } from './timeline.js';

export interface MadeFile {
  path: string;
  agent: string | null;
  at: string | null;
}

/** The argument in which each tool names the file that it writes. */
const WRITES = new Map([
  ['write_file', 'path'],
  ['append_file', 'path'],
  ['edit_file', 'path'],
  ['download_file', 'path'],
  ['copy_file', 'to'],
  ['move_file', 'to'],
]);
const REMOVES = new Map([
  ['delete_file', 'path'],
  ['move_file', 'from'],
]);

/** As the API names it, whichever way the agent did. */
const plain = (path: string): string =>
  path
    .replace(/^\/home\/agent\//, '~/')
    .replace(/^(\/workspace\/|(\.\/)+)/, '')
    .replace(/\/$/, '');

function pathIn(entry: Entry, tools: Map<string, string>): string | undefined {
  if (entry.kind !== 'tool' || entry.state !== 'done' || !tools.has(entry.name)) return undefined;
  const path = argumentsOf(entry.arguments).find(([name]) => name === tools.get(entry.name))?.[1];
  return path && plain(path);
}

/** What an image, audio or video model made. */
export function mediaOf(entry: Entry): string | undefined {
  const said =
    entry.kind === 'tool' && entry.name === 'generate_image'
      ? entry.output
      : entry.kind === 'step' && entry.step.type === 'subtask_completed' && entry.step.data.result;
  return said ? /^The \w+ is saved as (media\/[\w./-]+)$/.exec(said)?.[1] : undefined;
}

/** The files that the timeline shows were written, and not removed since. What a command or a patch wrote is not known. */
export function madeFiles(entries: Timeline['entries']): MadeFile[] {
  const files = new Map<string, MadeFile>();
  for (const entry of entries.values()) {
    const gone = pathIn(entry, REMOVES);
    for (const path of gone ? files.keys() : []) if (`${path}/`.startsWith(`${gone}/`)) files.delete(path);
    const path = mediaOf(entry) ?? pathIn(entry, WRITES);
    if (path) files.set(path, { path, agent: entry.agent, at: entry.at });
  }
  return [...files.values()];
}
