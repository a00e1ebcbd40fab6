import { clientOf, createClient } from '#lib/client';
import { fullPath } from '#lib/contracts';
import { shippedExtensions } from '#lib/embedded';
import { createTestDatabase, eventually, freePort, TestServices } from '#lib/testing';
import { mkdir, readdir, readFile, writeFile } from 'node:fs/promises';
import { dirname, join, relative } from 'node:path';
import { startGateway } from '../../../services/gateway/src/gateway.js';
import { extensions } from '../../api/extensions.js';
import { EXTENSIONS, STORED } from '../settings/catalogue.js';
import { Clock } from './clock.js';
import { connected, load } from './dump.js';

// A pending key stays so, however slow the machine is.
const ALWAYS = { RETINUE_PUBLIC_URL: 'https://retinue.example.com', RETINUE_KEY_PUBLISH_PERIOD: '1d' };

/** The four services, the extensions that ship and the gateway in this process, so that they can share a clock of ours. */
export class Product {
  databases = {};

  async start({ time, rootKey, environment, release = undefined, definitions = {} }) {
    this.clock = new Clock(time);
    const PORT = String(await freePort());
    const settings = { ...ALWAYS, RETINUE_GATEWAY_URL: `http://127.0.0.1:${PORT}`, ...environment };
    this.services = await TestServices.start([], settings, shippedExtensions());
    this.workspaceDir = this.services.environment.RETINUE_WORKSPACE_DIR;
    await writeFile(this.services.environment.RETINUE_ROOT_KEY_FILE, rootKey);
    for (const [path, content] of Object.entries(release?.workspaces ?? {})) {
      await mkdir(dirname(join(this.workspaceDir, path)), { recursive: true });
      await writeFile(join(this.workspaceDir, path), content);
    }
    await Promise.all(
      STORED.map(async (name) => {
        const { url } = (this.databases[name] = await createTestDatabase());
        await connected(url, (client) => this.clock.setIn(client));
        // A release may be older than an extension.
        if (release?.databases[name]) await load(url, release.databases[name]);
      }),
    );
    await Promise.all(
      STORED.map((name) =>
        this.services.startService(definitions[name] ?? name, { DATABASE_URL: this.databases[name].url }),
      ),
    );
    const addresses = { NATS_URL: this.services.broker.url('gateway'), PORT };
    this.gateway = await startGateway({ ...this.services.environment, ...addresses });
    this.url = this.gateway.url;
    await eventually(async () => expect((await fetch(`${this.url}/health/ready`)).status).toBe(200));
    await eventually(async () => {
      const { paths } = await (await fetch(`${this.url}/api/openapi.json`)).json();
      for (const { operations } of extensions) expect(paths).toHaveProperty([fullPath(operations[0])]);
    });
  }

  client(token = undefined) {
    const options = { baseUrl: this.url, token };
    return Object.assign(createClient(options), ...extensions.map(({ api }) => clientOf(api, options)));
  }

  async rows(service, text) {
    return connected(this.databases[service].url, async (client) => (await client.query(text)).rows);
  }

  async files() {
    const entries = await readdir(this.workspaceDir, { recursive: true, withFileTypes: true });
    const paths = entries.filter((entry) => entry.isFile()).map(({ parentPath, name }) => join(parentPath, name));
    const files = paths.sort().map(async (path) => [relative(this.workspaceDir, path), await readFile(path, 'utf8')]);
    return Object.fromEntries(await Promise.all(files));
  }

  async halt() {
    await Promise.all(EXTENSIONS.map((name) => this.services?.stopService(name)));
    await this.gateway?.stop();
    this.gateway = undefined;
    await Promise.all(STORED.map((name) => this.services?.stopService(name)));
  }

  async stop() {
    await this.halt();
    await this.services?.stop();
    await Promise.all(Object.values(this.databases).map(({ drop }) => drop()));
    this.clock?.restore();
  }
}
