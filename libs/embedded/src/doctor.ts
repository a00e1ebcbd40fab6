import { type Choice, ExtensionError } from '#lib/manifest';
import { examine, type Finding, finding, folderFinding, nodeFinding, versionFinding } from '#lib/runtime';
import { existsSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { CHECKOUT } from './checkout.js';
import { type DataPaths, dataPaths } from './instance/data-folder.js';
import { serviceEnvironment } from './instance/environment.js';
import { entryOf, extensionsOf, requireSound } from './instance/extensions.js';
import { parseJson, readIfPresent } from './instance/private-file.js';
import { readStatus } from './instance/run-record.js';
import { type Environment, type ServiceEntry, SERVICES } from './instance/services.js';
import { postgresRelease } from './postgres/postgres.binaries.js';
import { claimPort, LOOPBACK } from './process/ports.js';
import { findOnPath, run } from './process/programs.js';

const LEAST_NATS = '2.9.10';
const RESTORE = 'Restore it from a backup, or start afresh with another --data-dir.';

export interface Install {
  dataDir: string;
  port?: number;
  env: Environment;
}

const programOf = (name: string): string => join(CHECKOUT, 'dist', `${name}.js`);

function buildFinding(): Finding {
  const parts = [...SERVICES.map(({ name }) => programOf(name)), join(CHECKOUT, 'services/console/dist/index.html')];
  const missing = parts.find((path) => !existsSync(path));
  if (!missing) return finding.ok('build', 'Every service and the console are there.');
  return finding.failure('build', `${missing} is missing.`, 'Run "make build", or install the package again.');
}

async function postgresFindings(paths?: DataPaths): Promise<Finding[]> {
  const [major = ''] = (await postgresRelease()).split('.');
  const { header } = process.report.getReport() as { header: { glibcVersionRuntime?: string } };
  if (process.platform === 'linux' && !header.glibcVersionRuntime)
    return [finding.failure('postgres', 'This Linux has no glibc.', 'Use one that has, or see docs/deploying.md.')];
  const stored = paths && readIfPresent(join(paths.postgres, 'PG_VERSION'))?.trim();
  if (!stored || stored === major) return [finding.ok('postgres', `The embedded PostgreSQL ${major} is installed.`)];
  const detail = `The data is PostgreSQL ${stored}'s, and this release has ${major}.`;
  return [finding.failure('postgres', detail, 'Run the release that made the data.')];
}

/** Looks where a start would, and downloads nothing. */
async function natsFindings(env: Environment): Promise<Finding[]> {
  const find = (name: string) => findOnPath(name, env.PATH ?? '');
  const caches = [env.XDG_CACHE_HOME || join(homedir(), '.cache'), join(CHECKOUT, 'node_modules', '.cache')];
  const unpacked = caches.map((cache) => join(cache, 'retinue', `nats-server-${process.arch}`, 'nats-server'));
  const binary = find('nats-server') ?? unpacked.find((path) => existsSync(path));
  if (binary) {
    const version = /\d+\.\d+\.\d+/.exec(await run(binary, ['--version']))?.[0] ?? '0';
    return [versionFinding('nats', 'nats-server', version, LEAST_NATS)];
  }
  const mend = "Install nats-server with your system's package manager.";
  return [
    find('apt-get') && find('dpkg')
      ? finding.warning('nats', 'nats-server is not on PATH, so the first start must download it with apt.', mend)
      : finding.failure('nats', 'nats-server is not on PATH.', mend),
  ];
}

function credentialFindings(paths: DataPaths): Finding[] {
  if (!existsSync(paths.postgres)) return [];
  return [paths.rootKey, paths.remembered].flatMap((file) => {
    if (!existsSync(file)) return finding.failure('data', `${file} is missing, and the database needs it.`, RESTORE);
    if (file === paths.remembered && !('passwords' in Object(parseJson(readIfPresent(file) ?? ''))))
      return finding.failure('data', `${file} is damaged.`, RESTORE);
    return statSync(file).mode & 0o077
      ? finding.warning('data', `Other users can read ${file}.`, 'Give it mode 600.')
      : [];
  });
}

async function portFinding({ dataDir, port }: Install, last: number | undefined): Promise<Finding> {
  const running = readStatus(dataDir);
  if (running) {
    const unwell = running.processes
      .filter(({ state }) => state !== 'ready')
      .map(({ name, state }) => `${name} is ${state}`);
    if (unwell.length === 0) return finding.ok('port', `Retinue is running on this folder, at ${running.url}.`);
    return finding.warning(
      'port',
      `Retinue is running on this folder, and ${unwell.join(', ')}.`,
      `Read ${dataPaths(dataDir).logs}.`,
    );
  }
  const wanted = port ?? last ?? 7400;
  if (wanted === 0) return finding.ok('port', 'Any free one will be taken.');
  if (await claimPort(wanted)) return finding.ok('port', `${wanted} on ${LOOPBACK} is free.`);
  const detail = `${wanted} on ${LOOPBACK} is in use, or closed to this user`;
  return port === undefined
    ? finding.warning('port', `${detail}, so another will be taken.`, 'Free it, or choose one with --port.')
    : finding.failure('port', `${detail}.`, 'Free it, or choose another with --port.');
}

/** A service knows best what it needs, as the orchestrator does of its sandbox, its model and Redis. */
async function ownFindings(service: ServiceEntry, paths: DataPaths, given: Environment): Promise<Finding[]> {
  const env = serviceEnvironment(service, { env: given, paths }, { port: 0 });
  const words = [service.main ?? programOf(service.name), 'doctor', '--json', '--embedded'];
  const answer = await run(process.execPath, words, { env }).catch((error: Error & { stdout?: string }) => {
    if (!error.stdout?.includes('"findings"')) throw error;
    return error.stdout;
  });
  return (JSON.parse(answer) as { findings: Finding[] }).findings.filter(
    ({ check }) => !['node', 'workspace'].includes(check),
  );
}

async function extensionFindings(paths: DataPaths, env: Environment): Promise<Finding[]> {
  let choice: Choice;
  try {
    await requireSound((choice = extensionsOf(env)));
  } catch (error) {
    if (!(error instanceof ExtensionError)) throw error;
    return [finding.failure('extensions', error.message, 'Mend that, or leave it out of RETINUE_EXTENSIONS.')];
  }
  const names = choice.chosen.map(({ name }) => name);
  const findings = [finding.ok('extensions', names.length > 0 ? `${names.join(', ')}.` : 'None is turned on.')];
  for (const extension of choice.chosen) {
    const { name, main } = extension;
    const own = await ownFindings(entryOf(extension), paths, env).catch((error: Error & { stderr?: string }) => {
      const cause = /^\w*Error\b.*/m.exec(error.stderr ?? '')?.[0] ?? 'It gave no findings.';
      return [finding.failure('program', cause, `Run "node ${main} doctor" to see more.`)];
    });
    findings.push(
      ...own.filter(({ status }) => status !== 'ok').map((one) => ({ ...one, check: `${name}.${one.check}` })),
    );
  }
  return findings;
}

/** All that would keep `retinue up` from starting or working, without starting it. */
export async function examineInstall(install: Install): Promise<Finding[]> {
  const { env } = install;
  const paths = dataPaths(install.dataDir);
  let remembered: { port?: number; has_had_model?: boolean } = {};
  const [build, folder] = [buildFinding(), await folderFinding('data', paths.root, '--data-dir')];
  const inFolder = async (): Promise<Finding[]> => {
    remembered = Object(parseJson(readIfPresent(paths.remembered) ?? '')) as typeof remembered;
    return [...credentialFindings(paths), await portFinding(install, remembered.port)];
  };
  const orchestrator = SERVICES.find(({ name }) => name === 'orchestrator') as ServiceEntry;
  const isUsable = folder.status !== 'failure';
  const findings = [
    nodeFinding(),
    build,
    ...(await examine('postgres', 'Install again, with optional packages, as the owner of the data.', () =>
      postgresFindings(isUsable ? paths : undefined),
    )),
    ...(await examine('nats', 'Install nats-server again.', () => natsFindings(env))),
    folder,
    ...(isUsable ? await examine('data', 'Run as the user who owns the data folder.', inFolder) : []),
    ...(existsSync(programOf('orchestrator')) ? await ownFindings(orchestrator, paths, env) : []),
    ...(await extensionFindings(paths, env)),
  ];
  if (env.LLM_API_BASE || remembered.has_had_model) return findings;
  const mend = 'Set LLM_API_BASE, LLM_MODEL and LLM_API_KEY, or connect a model in the console.';
  const rehearsal = finding.warning(
    'model',
    'None is set, so the example workforce runs on a scripted rehearsal.',
    mend,
  );
  return [...findings.filter(({ check }) => check !== 'model'), rehearsal];
}
