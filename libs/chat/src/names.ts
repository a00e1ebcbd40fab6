import type { Client } from '#lib/client';
import { fields, isSameName } from '#lib/contracts';
import { Misunderstanding } from './failures.js';
import type { Target } from './recollection.js';
import { clip } from './wording.js';

interface Named {
  id: string;
  name: string;
}

const wordsOf = (text: string): string[] => text.match(/\S+/g) ?? [];
const bare = (text: string): string =>
  wordsOf(text)
    .join(' ')
    .replace(/^["“'‘]|["”'’]?[:,：]?$/g, '');

/** Those with the longest name that the text starts with, in quotes or not, and what follows the name. */
export function namedAtStart(text: string, all: Named[]): { found: Named[]; rest: string } {
  const longest = Math.max(1, ...all.map(({ name }) => wordsOf(name).length));
  const ends = [...text.matchAll(/\S+/g)].slice(0, longest).map((word) => word.index + word[0].length);
  for (const end of ends.reverse()) {
    const found = all.filter(({ name }) => isSameName(bare(name), bare(text.slice(0, end))));
    if (found.length > 0) return { found, rest: text.slice(end).trim() };
  }
  return { found: [], rest: text };
}

export const groupOf = (client: Client, kind: Target['kind']) => (kind === 'agent' ? client.agents : client.workforces);

/** The agent or workforce whose name or id starts the text, among those that the person may see. */
export async function lookUp(client: Client, kind: Target['kind'], text: string, prefix: string) {
  const [first = ''] = wordsOf(text);
  const group = groupOf(client, kind);
  const id = fields.id.safeParse(first).data;
  if (id) return { id, name: (await group.get({ id })).name, rest: text.slice(first.length).trim() };

  const q = fields.name.safeParse(bare(first)).data;
  const { found, rest } = namedAtStart(text, q ? (await group.list({ q, per_page: 100 })).items : []);
  const [only, ...others] = found;
  if (!only)
    throw new Misunderstanding(
      `No ${kind} that is open to you is called "${clip(text, 60)}". ${prefix}${kind}s lists those that are.`,
    );
  if (others.length > 0)
    throw new Misunderstanding(
      `Several are called ${only.name}. Give an id in place of the name:\n${found.map((each) => each.id).join('\n')}`,
    );
  return { id: only.id, name: only.name, rest };
}
