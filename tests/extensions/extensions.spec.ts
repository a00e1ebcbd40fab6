import { jest } from '@jest/globals';
import { readdirSync } from 'node:fs';
import { describeInChromium, startVisit, VISIT_MS } from '../console/visit.js';
import { EXAMPLE } from './example.cases.js';

jest.setTimeout(VISIT_MS);

const names = readdirSync(new URL('.', import.meta.url)).flatMap((file) => file.match(/^(.+)\.cases\.ts$/)?.[1] ?? []);
// It needs an instance on which none of those that ship has run.
names.sort((a, b) => Number(b === 'arrival') - Number(a === 'arrival'));
const areas = [];
for (const name of names) areas.push([name, (await import(`./${name}.cases.js`)).default]);

// The core starts with only the example, and an area starts the extensions that it needs. Any can run alone: `-t 'extensions chat'`.
describeInChromium('extensions', () => {
  const visit = {};
  const started = new Map();
  visit.withExtension = (name) => started.get(name) ?? started.set(name, visit.stack.addExtension(name)).get(name);

  const env = { RETINUE_EXTENSIONS: EXAMPLE, RETINUE_EGRESS_ALLOW: '127.0.0.1', RETINUE_CHANNELS_PACING: 'off' };
  beforeAll(async () => void Object.assign(visit, await startVisit(env)));
  afterEach(() => expect(visit.takeTrouble()).toEqual([]));
  afterAll(() => visit.stop?.());

  describe.each(areas)('%s', (_, cases) => cases(visit));
});
