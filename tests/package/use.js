import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ENV, ROOT, run } from './run.js';

const EMAIL = 'admin@retinue.localhost';
const PASSWORD = 'a password for an installed copy';

/** In a project, a copy of its own. A global install has only the one inside the package. */
function exampleOf({ folder, home, isImportable }) {
  if (!isImportable) return join(home, 'examples/extension');
  cpSync(join(home, 'examples/extension'), join(folder, 'tickets'), { recursive: true });
  return './tickets';
}

async function whileUp(installed, work) {
  const { bin, folder } = installed;
  const env = { ...ENV, RETINUE_ADMIN_PASSWORD: PASSWORD, RETINUE_EXTENSIONS: `all,${exampleOf(installed)}` };
  const up = spawn(bin, ['up', '--port', '0'], { cwd: folder, env, stdio: ['ignore', 'pipe', 'inherit'] });
  const ended = once(up, 'close');
  try {
    const url = await new Promise((resolve, reject) => {
      let said = '';
      up.stdout.on('data', (text) => {
        const [, address] = /ready at (\S+)\n/.exec((said += text)) ?? [];
        if (address) resolve(address);
      });
      ended.then(() => reject(new Error(`up ended:\n${said}`)), reject);
    });
    await work(url);
  } finally {
    up.kill();
    await ended;
  }
  assert.equal(up.exitCode, 0);
}

async function checkConsole(url) {
  const page = await (await globalThis.fetch(url, { headers: { accept: 'text/html' } })).text();
  const assets = [...page.matchAll(/(?:src|href)="(\/[^"]+\.(?:js|css))"/g)].map(([, path]) => path);
  assert.ok(assets.length > 0, `The console's page names no script:\n${page}`);
  for (const path of assets) {
    const response = await globalThis.fetch(url + path);
    assert.equal(response.status, 200, path);
    assert.match(response.headers.get('content-type'), /javascript|css/, path);
    await response.arrayBuffer();
  }
}

/** A document is read by a program of its own, outside the bundles. */
async function checkDocuments({ home }, baseUrl) {
  const { createClient } = await import(pathToFileURL(join(home, 'libs/client/dist/index.js')).href);
  const { access_token: token } = await createClient({ baseUrl }).auth.login({ email: EMAIL, password: PASSWORD });
  const client = createClient({ baseUrl, token });
  const [{ id }] = (await client.workforces.list()).items;
  await client.memory.ingest({ id, name: 'page.html', file: '<html><body><p>Keys rotate.</p></body></html>' });
  assert.ok((await client.skills.list({ id })).items.some(({ name }) => name === 'debugging'));
}

async function checkExtensions({ home }, baseUrl) {
  const { createClient } = await import(pathToFileURL(join(home, 'libs/client/dist/index.js')).href);
  const { access_token: token } = await createClient({ baseUrl }).auth.login({ email: EMAIL, password: PASSWORD });
  const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
  const opened = await globalThis.fetch(`${baseUrl}/api/v1/tickets`, {
    method: 'POST',
    headers,
    body: '{"title":"A"}',
  });
  assert.equal(opened.status, 201, await opened.text());
  const { items } = await createClient({ baseUrl, token }).extensions.list({});
  assert.deepEqual(items.map(({ name }) => name).sort(), ['channels', 'content', 'tickets']);
  for (const { name, console } of items) {
    const response = await globalThis.fetch(baseUrl + console.module);
    assert.equal(response.status, 200, name);
    await response.arrayBuffer();
  }
}

function checkImports({ bin, folder }, url) {
  copyFileSync(join(import.meta.dirname, 'consumer/use.mts'), join(folder, 'use.mts'));
  copyFileSync(join(import.meta.dirname, 'consumer/extension.mts'), join(folder, 'extension.mts'));
  const tsc = (compiler, ...flags) => {
    const strictly = ['--strict', '--target', 'es2023', '--types', 'node', 'use.mts', 'extension.mts'];
    run(process.execPath, [join(ROOT, 'node_modules', compiler, 'bin/tsc'), ...strictly, ...flags], { cwd: folder });
  };
  tsc('typescript', '--module', 'nodenext');
  tsc('typescript-7', '--module', 'esnext', '--moduleResolution', 'bundler', '--noEmit');

  const { port } = JSON.parse(run(bin, ['status', '--json'], { cwd: folder })).find(({ name }) => name === 'nats');
  const { passwords } = JSON.parse(readFileSync(join(folder, '.retinue/instance.json'), 'utf8'));
  const VERIFIER_URL = `nats://verifier:${passwords['nats.verifier']}@127.0.0.1:${port}`;
  run(process.execPath, ['use.mjs'], { cwd: folder, env: { URL: url, EMAIL, PASSWORD, VERIFIER_URL } });
}

/** Does with an installed copy what a new user would, and throws at the first thing that fails. */
export async function use(installed, tell) {
  assert.match(run(installed.bin, ['demo'], { cwd: installed.folder }), /Receipt/);
  tell('demo completed');
  await whileUp(installed, async (url) => {
    await checkConsole(url);
    await checkDocuments(installed, url);
    tell('up serves the console, reads a document and has its skills');
    await checkExtensions(installed, url);
    tell('the extensions that ship and the example run, with their pages');
    if (!installed.isImportable) return;
    checkImports(installed, url);
    tell('the client and the verifier compile and run, and an extension compiles');
  });
}
