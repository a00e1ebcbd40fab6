import type { Execution, Workforce } from '#lib/contracts';
import type { Team } from './seats.js';

export interface Room {
  id: string;
  /** Missing if the user may not read it. */
  workforce?: Workforce;
  executions: [Execution, ...Execution[]];
}

export function teamOf(workforce?: Workforce): Team {
  const agents = workforce?.agents ?? [];
  return { leader: agents.find(({ id }) => id === workforce?.leader_id)?.name, names: agents.map(({ name }) => name) };
}

/** `executions` are newest first, and so are the rooms, but for those in which all is halted. */
export function roomsOf(workforces: Workforce[], executions: Execution[]) {
  const isHalted = ({ status }: Execution) => Number(status === 'halted');
  const rooms = new Map<string, Room>();
  for (const execution of executions.toSorted((a, b) => isHalted(a) - isHalted(b))) {
    const id = execution.workforce_id;
    const room = rooms.get(id);
    if (room) room.executions.push(execution);
    else rooms.set(id, { id, workforce: workforces.find((each) => each.id === id), executions: [execution] });
  }
  const idle = workforces
    .filter(({ id }) => !rooms.has(id))
    .sort((a, b) => a.name.localeCompare(b.name, undefined, { numeric: true }));
  return { busy: [...rooms.values()], idle };
}

/** The executions to follow: each room's first, then each room's second, and so on. */
export function followedOf(rooms: Room[], most: number): Set<string> {
  const placed = rooms.flatMap(({ executions }) => executions.map(({ id }, place) => ({ id, place })));
  return new Set(
    placed
      .sort((a, b) => a.place - b.place)
      .slice(0, most)
      .map(({ id }) => id),
  );
}
