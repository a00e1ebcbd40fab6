import { groupOf } from '#lib/contracts';
import { sampleOf } from './malformed.js';

/** `API_GROUPS=agents,notes` tests every operation of these groups, and no other. */
const GROUPS = process.env.API_GROUPS?.split(',');

const isWanted = (operation) => !GROUPS || GROUPS.includes(groupOf(operation));

/** The core or one extension. `served` are all the operations that the gateway has once it runs. */
export function partOf({ services, operations, served, thinning = 1 }) {
  const rowsOf = (applies) => operations.filter((each) => isWanted(each) && applies(each));
  return {
    services,
    operations,
    served,
    isWanted: operations.some(isWanted),
    /** The operations to which a case applies: at the usual size, one in every `step` times the part's thinning. */
    where: (applies, step = 1) => (GROUPS ? rowsOf(applies) : sampleOf(rowsOf(applies), step * thinning)),
  };
}

/** Unlike `it.each`, this takes an empty list. */
export function itForEach(operations, test, limitMs = undefined) {
  for (const operation of operations) it(operation.id, () => test(operation), limitMs);
}
