import { accessCases } from './access.cases.js';
import { malformedCases } from './malformed.cases.js';
import { START_LIMIT_MS, startWorld } from './world.js';

const world = {};
beforeAll(async () => void Object.assign(world, await startWorld()), START_LIMIT_MS);
afterAll(() => world.stop?.(), START_LIMIT_MS);

describe('access', () => accessCases(world));
describe('bad input', () => malformedCases(world));
