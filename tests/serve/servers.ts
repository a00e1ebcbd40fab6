import {
  asAdmin,
  findOnPath,
  freePort,
  NATS_READY_LINE,
  natsPasswords,
  newPassword,
  postgresAdminUrl,
  prepareNats,
  preparePostgres,
  startServer,
} from '#lib/embedded';
import { createTestFolder, hasRedis } from '#lib/testing';
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { chown, copyFile, mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { writeFiles } from '../../libs/cli/src/setup/files.js';

/** PostgreSQL, NATS and Redis as an operator would run them: on the files of `setup files`, and open only to TLS. */
export class OwnServers {
  folder;
  ports;
  broker;
  private admin;
  private natsCommand;
  private readonly running = [];

  path = (name) => join(this.folder, name);
  read = (name) => readFileSync(this.path(name), 'utf8');
  sql = (statement) => asAdmin(this.admin, (client) => client.query(statement));

  /** The three settings for TLS that have this prefix. */
  files = (prefix, { ca = 'ca', client = 'client' } = {}) => ({
    [`${prefix}_CA_FILE`]: this.path(`${ca}.crt`),
    ...(client && {
      [`${prefix}_CERT_FILE`]: this.path(`${client}.crt`),
      [`${prefix}_KEY_FILE`]: this.path(`${client}.key`),
    }),
  });

  nats = (user, files) => ({ NATS_URL: this.read(`${user}/NATS_URL`), ...this.files('NATS', files) });

  async start() {
    this.folder = await createTestFolder();
    this.ports = { postgres: await freePort(), nats: await freePort(), redis: await freePort() };
    await Promise.all([this.certify('ca'), this.certify('stranger')]);
    // Valid for the address alone, so "localhost" is a wrong name for the same server.
    await Promise.all([
      this.certify('server', 'subjectAltName=IP:127.0.0.1'),
      this.certify('client', 'extendedKeyUsage=clientAuth'),
    ]);
    const tls = `sslrootcert=${this.path('ca.crt')}&sslcert=${this.path('client.crt')}&sslkey=${this.path('client.key')}`;
    await writeFiles({
      out: this.folder,
      postgres: `127.0.0.1:${this.ports.postgres}?sslmode=verify-full&${tls}`,
      nats: `tls://127.0.0.1:${this.ports.nats}`,
      redis: `rediss://127.0.0.1:${this.ports.redis}`,
    });
    const scratch = { folder: this.path('scratch'), port: 0, passwords: await natsPasswords() };
    this.natsCommand = (await prepareNats(scratch)).command;
    await Promise.all([
      this.startPostgres(),
      this.startNats('one', this.ports.nats).then((server) => (this.broker = server)),
      hasRedis && this.startRedis(),
    ]);
  }

  stop() {
    return Promise.all(this.running.map((server) => server.stop()));
  }

  /** With `more` after the generated file, as docs/deploying.md shows. */
  async startNats(name, port, more = '') {
    const [certificate, key, ca] = ['server.crt', 'server.key', 'ca.crt'].map(this.path);
    const config = this.path(`nats/${name}.conf`);
    const lines = [
      'include nats.conf',
      `server_name: ${name}`,
      `port: ${port}`,
      `jetstream { store_dir: "${this.path(name)}" }`,
      `tls { cert_file: "${certificate}", key_file: "${key}", ca_file: "${ca}", verify: true, timeout: 30 }`,
    ];
    await writeFile(config, [...lines, more].join('\n'));
    return this.run({ command: this.natsCommand, args: ['--config', config], readyLine: NATS_READY_LINE });
  }

  private async run(launch) {
    const server = await startServer({ env: {}, stopSignal: 'SIGINT', ...launch });
    this.running.push(server);
    return server;
  }

  private certify(name, extension) {
    const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=${name}`;
    const signed = extension ? ` -CA ca.crt -CAkey ca.key -addext basicConstraints=CA:FALSE -addext ${extension}` : '';
    const words = `${request} -keyout ${name}.key -out ${name}.crt${signed}`.split(' ');
    return promisify(execFile)('openssl', words, { cwd: this.folder });
  }

  private async startPostgres() {
    const access = { port: this.ports.postgres, password: newPassword() };
    const folder = this.path('cluster');
    const launch = await preparePostgres({ ...access, folder, durable: false, maxConnections: 30 });
    for (const name of ['server.crt', 'server.key', 'ca.crt']) {
      await copyFile(this.path(name), join(folder, name));
      if (launch.uid) await chown(join(folder, name), launch.uid, launch.gid);
    }
    const rules = ['host all postgres all scram-sha-256', 'hostssl all all all scram-sha-256 clientcert=verify-ca'];
    await writeFile(join(folder, 'pg_hba.conf'), rules.join('\n'));
    await this.run({ ...launch, args: [...launch.args, '-c', 'ssl=on', '-c', 'ssl_ca_file=ca.crt'] });
    this.admin = postgresAdminUrl(access);
  }

  /** One service's part of init.sql, run as psql would: a query that ends in \gexec gives statements. */
  async initialize(service) {
    const part = this.read('postgres/init.sql')
      .split('\n\n')
      .find((text) => text.includes(`CREATE ROLE "${service}"`));
    await asAdmin(this.admin, async (client) => {
      for (const [, text, end] of part.matchAll(/(.+?)(;$|\\gexec)/gms)) {
        const { rows } = await client.query({ text, rowMode: 'array' });
        if (end !== ';') for (const [statement] of rows) await client.query(statement);
      }
    });
  }

  private async startRedis() {
    await mkdir(this.path('queue'));
    const files = { cert: 'server.crt', key: 'server.key', 'ca-cert': 'ca.crt' };
    const tls = Object.entries(files).flatMap(([part, name]) => [`--tls-${part}-file`, this.path(name)]);
    const args = [this.path('redis/redis.conf'), '--port', '0', '--tls-port', String(this.ports.redis), ...tls];
    await this.run({
      command: findOnPath('redis-server'),
      args,
      cwd: this.path('queue'),
      readyLine: /Ready to accept/,
    });
  }
}
