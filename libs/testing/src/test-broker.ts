import {
  freePort,
  LOOPBACK,
  NATS_READY_LINE,
  natsPasswords,
  natsUrl,
  prepareNats,
  provisionNats,
  startServer,
  type NatsPasswords,
} from '#lib/embedded';
import type { Extension } from '#lib/manifest';
import { startContainer, usesContainers } from './containers.js';
import { createTestFolder } from './test-run.js';

export interface TestBroker {
  url(user: string): string;
  /** Stops the server and starts it again, on the same port and with the same data. */
  restart(): Promise<void>;
  stop(): Promise<void>;
}

interface Access {
  port: number;
  passwords: NatsPasswords;
  extensions: Extension[];
}

type Server = Omit<TestBroker, 'url'> & { host: string };

/** A private NATS server with the product's real users and permissions, and its streams and buckets. */
export async function startTestBroker(extensions: Extension[] = []): Promise<TestBroker> {
  const access = { port: await freePort(), passwords: await natsPasswords(extensions), extensions };
  const server = await (usesContainers() ? inContainer(access) : embedded(access));
  const url = (user: string) => natsUrl(access, user, server.host);
  await provisionNats(url('admin'), extensions).catch(async (error: unknown) => {
    await server.stop();
    throw error;
  });
  return {
    url,
    stop: server.stop,
    async restart() {
      await server.restart();
      await provisionNats(url('admin'), extensions);
    },
  };
}

async function embedded(access: Access): Promise<Server> {
  const launch = await prepareNats({ ...access, folder: await createTestFolder('nats') });
  let child = await startServer(launch);
  return {
    host: LOOPBACK,
    stop: () => child.stop(),
    async restart() {
      await child.stop();
      child = await startServer(launch);
    },
  };
}

async function inContainer({ port, ...users }: Access): Promise<Server> {
  const { natsServerConfig } = await import('#lib/messaging');
  const content = natsServerConfig({ host: '0.0.0.0', port: 4222, storeDir: '/data', ...users });
  const container = await startContainer({
    image: 'nats:2.11-alpine',
    port: { container: 4222, host: port },
    files: [{ target: '/etc/retinue.conf', content }],
    command: ['nats-server', '--config', '/etc/retinue.conf'],
    readyLine: NATS_READY_LINE,
  });
  return {
    host: container.getHost(),
    restart: () => container.restart(),
    stop: async () => void (await container.stop()),
  };
}
