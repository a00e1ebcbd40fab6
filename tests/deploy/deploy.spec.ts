import { existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PLACES } from '../../deploy/images/places.js';
import { writeFiles } from '../../libs/cli/src/setup/files.js';
import { DEPLOYED, parseAll, read, ROOT, sourcesWith, stageOf, unknownSettings } from './files.js';
import { kubernetesCases } from './kubernetes.cases.js';

let out;
beforeAll(async () => {
  out = mkdtempSync(join(tmpdir(), 'retinue-deploy-'));
  await writeFiles({ out, redis: 'redis:6379', addExtensions: 'all' });
});
afterAll(() => rmSync(out, { recursive: true }));

/** The files that `retinue setup files` really writes for a consumer. */
const credentialsOf = (name) => readdirSync(join(out, name)).sort();

describe('the images', () => {
  it.each(DEPLOYED)('run $name alone, without root, as `retinue up` would', ({ name, youngMb }) => {
    const stage = stageOf(name);
    expect(stage.match(/\/out\/\w+/g)).toEqual([`/out/${name}`]);
    expect(stage.match(/^USER .*/gm).at(-1)).toBe('USER 65532:65532');
    expect(stage).toMatch(/^HEALTHCHECK /m);
    const command = JSON.parse(/^ENTRYPOINT (.*)/m.exec(stage)[1]);
    const flags = youngMb ? [`--max-semi-space-size=${youngMb}`] : [];
    expect(command.slice(command.indexOf('node') + 1)).toEqual([...flags, `dist/${name}.js`]);
    expect(unknownSettings(stage.match(/^ENV .*/gm).flatMap((line) => line.match(/\w+(?==)/g)))).toEqual([]);
  });

  it('know, from deploy/images/places.js, what each module finds beside itself', () => {
    const placed = sourcesWith('import\\.meta\\.(url|dirname|filename)');
    // The command's own modules are in no image.
    const isTheCommands = (path) => /^libs\/(cli|embedded)\//.test(path);
    expect(placed.filter((path) => !isTheCommands(path)).sort()).toEqual(
      Object.keys(PLACES)
        .filter((path) => !isTheCommands(path))
        .sort(),
    );
    const programs = Object.values(PLACES).flatMap((needs) => needs.programs ?? []);
    const sourceOf = (program) => program.replace('/dist/', '/src/').replace(/js$/, 'ts');
    expect(programs.filter((program) => !existsSync(join(ROOT, sourceOf(program))))).toEqual([]);
  });
});

describe('docker-compose.yml', () => {
  const [{ services, volumes }] = parseAll(read('docker-compose.yml'));
  const having = (check) => Object.keys(services).filter((name) => check(services[name], name));

  it.each(DEPLOYED)('gives $name its own credentials, and settings that exist', ({ name, owns }) => {
    const { build, environment, volumes: mounts } = services[name];
    expect(build.target).toBe(name);
    expect(mounts.filter((mount) => mount.includes('credentials'))).toEqual([
      `${name}-credentials:/run/credentials:ro`,
    ]);
    expect(services.credentials.volumes).toContain(`${name}-credentials:/credentials/${name}`);
    expect(
      Object.entries(environment)
        .filter(([setting]) => setting.endsWith('_FILE'))
        .sort(),
    ).toEqual(credentialsOf(name).map((file) => [`${file}_FILE`, `/run/credentials/${file}`]));
    expect(unknownSettings(Object.keys(environment))).toEqual([]);
    const isGivenIts = (other) => Object.keys(other.environment ?? {}).some((setting) => owns?.test(setting));
    expect(having(isGivenIts).filter((other) => other !== name)).toEqual([]);
  });

  it('confines every container, checks those that last, and publishes one port, on loopback', () => {
    const isConfined = (each) => each.user === '65532:65532' && each.read_only && each.cap_drop?.[0] === 'ALL';
    expect(having((each) => !isConfined(each))).toEqual(['postgres']);
    expect(having((each) => each.restart && !each.healthcheck).sort()).toEqual(DEPLOYED.map(({ name }) => name).sort());
    expect(Object.values(services).flatMap(({ ports }) => ports ?? [])).toEqual([
      '${RETINUE_LISTEN:-127.0.0.1:7400}:7400',
    ]);
    const mounted = Object.values(services).flatMap((each) => each.volumes.map((mount) => mount.split(':')[0]));
    expect(new Set(mounted)).toEqual(new Set(Object.keys(volumes)));
  });
});

describe('the Kubernetes manifests', () => kubernetesCases(credentialsOf));
