import { accessCases } from './access.cases.js';
import { extensions } from './extensions.js';
import { malformedCases } from './malformed.cases.js';
import { partOf } from './part.js';
import { coreOperations } from './table.js';
import { START_LIMIT_MS, startWorld } from './world.js';

const world = {};
beforeAll(async () => void Object.assign(world, await startWorld()), START_LIMIT_MS);
afterAll(() => world.stop?.(), START_LIMIT_MS);

function casesOf(part) {
  describe('access', () => accessCases(world, part));
  describe('bad input', () => malformedCases(world, part));
}

const services = ['gateway', 'identity', 'billing', 'secrets', 'orchestrator'];
const core = partOf({ services, operations: coreOperations, served: coreOperations });
if (core.isWanted) describe('the core, with no extension', () => casesOf(core));

let served = coreOperations;
for (const extension of extensions) {
  const { name, operations } = extension;
  const part = partOf({ services: [...services, name], operations, served: [...served, ...operations], thinning: 3 });
  if (!part.isWanted) continue;
  served = part.served;
  describe(`the extension ${name}`, () => {
    beforeAll(() => world.add(extension), START_LIMIT_MS);
    casesOf(part);
  });
}
