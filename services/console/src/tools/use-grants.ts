import { type Agent, type Matrix, type Ruling } from '#lib/contracts';
import { useState } from 'react';
import { useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { queryClient } from '../api/queries.js';
import { withRuling } from './grants.js';
import type { Row } from './rows.js';

export interface Change {
  agents: Agent[];
  row: Row;
  ruling: Ruling;
}

let queue: Promise<unknown> = Promise.resolve();

/** The API takes whole lists, so changes go one at a time, each on top of the agent as it is by then. */
async function save({ agents, row, ruling }: Change): Promise<void> {
  const failures: string[] = [];
  for (const { id, name } of agents) {
    try {
      await client.agents.update({ id, ...withRuling(await client.agents.get({ id }), row, ruling) });
    } catch (error) {
      failures.push(`${name} was not changed: ${(error as Error).message}`);
    }
  }
  await queryClient.invalidateQueries({ queryKey: ['agents'] });
  if (failures.length > 0) throw new Error(failures.slice(0, 3).join(' '));
}

/** Changes to agents' matrices, which are shown at once and taken back if they fail. */
export function useGrants() {
  const [pending, setPending] = useState<Change[]>([]);
  const saving = useWork((change: Change) => {
    const saved = queue.then(() => save(change));
    queue = saved.catch(() => undefined);
    return saved.finally(() => setPending((before) => before.filter((each) => each !== change)));
  });
  return {
    state: pending.length > 0 ? 'Saving…' : saving.isSuccess ? 'Saved' : '',
    matrixOf: (agent: Agent): Matrix =>
      pending
        .filter(({ agents }) => agents.some(({ id }) => id === agent.id))
        .reduce<Matrix>((matrix, { row, ruling }) => withRuling(matrix, row, ruling), agent),
    change(change: Change): void {
      setPending((before) => [...before, change]);
      saving.mutate(change);
    },
  };
}
