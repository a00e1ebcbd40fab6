import { jest } from '@jest/globals';
import { readdirSync } from 'node:fs';
import { describeInChromium, startVisit, VISIT_MS } from './visit.js';

jest.setTimeout(VISIT_MS);

const names = readdirSync(new URL('.', import.meta.url)).flatMap((file) => file.match(/^(.+)\.cases\.ts$/)?.[1] ?? []);
const areas = [];
for (const name of names) areas.push([name, (await import(`./${name}.cases.js`)).default]);

// All areas share the services and the browser. Each signs in for itself, so any can run alone: `-t 'console roles'`.
describeInChromium('console', () => {
  const visit = {};
  beforeAll(async () => void Object.assign(visit, await startVisit()));
  afterEach(() => expect(visit.takeTrouble()).toEqual([]));
  afterAll(() => visit.stop?.());

  describe.each(areas)('%s', (_, cases) => cases(visit));
});
