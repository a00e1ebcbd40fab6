import { createTestFolder, startTestBroker } from '#lib/testing';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { failureOf, sendRaw } from '../../test/setup.js';
import { startGateway } from '../gateway.js';

let broker;
let gateway;
let root;
beforeAll(async () => {
  const folder = await createTestFolder();
  root = join(folder, 'dist');
  await mkdir(join(root, 'assets'), { recursive: true });
  for (const file of ['index.html', 'icon.svg', 'assets/app-1a2b.js', '.hidden', '../outside.txt'])
    await writeFile(join(root, file), file);
  broker = await startTestBroker();
  gateway = await startGateway({ NATS_URL: broker.url('gateway'), PORT: '0', RETINUE_CONSOLE_DIR: root });
});
afterAll(async () => {
  await gateway.stop();
  await broker.stop();
});

const get = (path, headers) => sendRaw(gateway, `GET ${path} HTTP/1.1`, headers);

it.each([
  ['/', 'index.html', 'no-cache'],
  ['/executions/1?tab=receipt', 'index.html', 'no-cache'],
  ['/secrets/name.with.dots', 'index.html', 'no-cache'],
  ['/.hidden', 'index.html', 'no-cache'],
  ['/../outside.txt', 'index.html', 'no-cache'],
  ['/%2e%2e%2foutside.txt', 'index.html', 'no-cache'],
  ['/icon.svg', 'icon.svg', 'no-cache'],
  ['/assets/app-1a2b.js', 'assets/app-1a2b.js', 'public, max-age=31536000, immutable'],
])('answers %s with %s', async (path, file, caching) => {
  const response = await get(path);
  expect([response.status, await response.text(), response.headers.get('cache-control')]).toEqual([200, file, caching]);
  expect(response.headers.get('content-security-policy')).toMatch(/^default-src 'self'; img-src 'self' data:;/);
});

it('sends an asset gzipped, to a browser that takes that', async () => {
  await writeFile(join(root, 'assets/app-1a2b.js.gz'), gzipSync('packed'));
  const answerTo = async (encoding) => {
    const response = await fetch(`${gateway.url}/assets/app-1a2b.js`, { headers: { 'accept-encoding': encoding } });
    expect(response.headers.get('content-type')).toContain('javascript');
    expect(response.headers.get('vary')).toMatch(/accept-encoding/i);
    return response.text();
  };
  expect([await answerTo('gzip, deflate, br'), await answerTo('identity')]).toEqual(['packed', 'assets/app-1a2b.js']);
});

it.each(['/assets/gone.js', '/assets/', '/assets/../../outside.txt', '/api/docs/package.json'])(
  'answers %s with a 404 that is not cached',
  async (path) => void (await failureOf(await get(path), 404, 'NOT_FOUND')),
);

it("never gives the page for a program's path", async () => {
  for (const path of ['/api/v1/agents', '/.well-known/jwks.json', '/mcp'])
    await failureOf(await get(path), 503, 'SERVICE_UNAVAILABLE');
});

it('answers a condition that fails with an envelope', async () => {
  await failureOf(await get('/', ['If-Match: "other"']), 400, 'BAD_REQUEST');
});

it('says so when the console is not built', async () => {
  await rm(root, { recursive: true });
  expect(await (await get('/')).text()).toContain('make build');
});
