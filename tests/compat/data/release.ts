import { existsSync, readdirSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { read, ROOT, write } from '../checkout.js';
import { STORED } from '../settings/catalogue.js';

const RELEASES = 'tests/compat/releases';
const MARK = '-- migration ';

export const storedVersions = () => (existsSync(join(ROOT, RELEASES)) ? readdirSync(join(ROOT, RELEASES)) : []);

/** JSON in which what is `depth` levels down has a line to itself. */
function lined(value, depth) {
  const isFlat = typeof value !== 'object' || Object.values(value ?? {}).every((each) => typeof each === 'string');
  if (depth === 0 || (isFlat && Array.isArray(value)) || typeof value !== 'object' || !value)
    return JSON.stringify(value);
  const isList = Array.isArray(value);
  const lines = Object.entries(value).map(
    ([key, child]) => `${isList ? '' : `${JSON.stringify(key)}: `}${lined(child, depth - 1)}`,
  );
  return `${isList ? '[' : '{'}\n${lines.join(',\n')}\n${isList ? ']' : '}'}`;
}

export async function writeRelease(version, { databases, answers, workspaces, facts }) {
  const folder = `${RELEASES}/${version}`;
  await rm(join(ROOT, folder), { recursive: true, force: true });
  for (const [service, { statements, ...data }] of Object.entries(databases)) {
    const schema = Object.entries(statements).map(([name, text]) => `${MARK}${name}\n${text}\n`);
    await write(`${folder}/${service}.sql`, schema.join('\n'));
    await write(`${folder}/${service}.json`, `${lined(data, 4)}\n`);
  }
  for (const [name, value] of Object.entries({ answers, workspaces, facts }))
    await write(`${folder}/${name}.json`, `${lined(value, name === 'facts' ? 2 : 1)}\n`);
}

export function readRelease(version) {
  const json = (name) => JSON.parse(read(`${RELEASES}/${version}/${name}.json`));
  function databaseOf(service) {
    const parts = read(`${RELEASES}/${version}/${service}.sql`).split(MARK).slice(1);
    const statements = parts.map((part) => /^(\w+)\s+(.*)/s.exec(part.trim()).slice(1));
    return [service, { ...json(service), statements: Object.fromEntries(statements) }];
  }
  return {
    databases: Object.fromEntries(
      STORED.filter((name) => existsSync(join(ROOT, RELEASES, version, `${name}.sql`))).map(databaseOf),
    ),
    ...Object.fromEntries(['answers', 'workspaces', 'facts'].map((name) => [name, json(name)])),
  };
}
