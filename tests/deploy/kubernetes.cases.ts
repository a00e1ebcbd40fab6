import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { DEPLOYED, parseAll, read, ROOT, stageOf, unknownSettings } from './files.js';
import { faultsOf } from './schemas.js';

const FOLDER = 'deploy/kubernetes';
const FOLDERS = readdirSync(join(ROOT, FOLDER));
const SERVER_PORTS = { NATS_URL_FILE: 4222, DATABASE_URL_FILE: 5432, REDIS_URL_FILE: 6379 };

const kustomizationOf = (folder) => parseAll(read(`${FOLDER}/${folder}/kustomization.yaml`))[0];
const filesOf = (folder) => kustomizationOf(folder).resources.filter((path) => path.endsWith('.yaml'));
const resourcesOf = (folder) => filesOf(folder).flatMap((file) => parseAll(read(`${FOLDER}/${folder}/${file}`)));

const isWorkload = ({ kind }) => kind === 'Deployment' || kind === 'Job';
const selects = (labels, { spec }) =>
  Object.entries(labels).every(([name, value]) => spec.template.metadata.labels[name] === value);

export function kubernetesCases(credentialsOf) {
  const all = FOLDERS.flatMap(resourcesOf);
  const workloads = all.filter(isWorkload);
  const selectedBy = (labels) => workloads.filter((each) => selects(labels, each)).map(({ metadata }) => metadata.name);

  it('has only resources that fit the schemas', () => {
    expect(all.flatMap((each) => faultsOf(each).map((fault) => `${each.metadata.name}: ${fault}`))).toEqual([]);
  });

  it('would notice an unknown field, a wrong type and a missing field', () => {
    const spoilt = structuredClone(workloads.find(({ kind }) => kind === 'Deployment'));
    const [container] = spoilt.spec.template.spec.containers;
    container.securityContext.readonlyRootFilesystem = true;
    container.ports[0].containerPort = '7401';
    delete spoilt.spec.selector;
    expect(faultsOf(spoilt)).toEqual([
      '/spec fails required',
      '/spec/template/spec/containers/0/ports/0/containerPort fails type',
      '/spec/template/spec/containers/0/securityContext/readonlyRootFilesystem is unknown',
    ]);
  });

  it('leaves no file, folder or image out of a kustomization', () => {
    for (const folder of FOLDERS)
      expect([...filesOf(folder), 'kustomization.yaml'].sort()).toEqual(readdirSync(join(ROOT, FOLDER, folder)));
    const { resources, images } = kustomizationOf('example');
    const others = FOLDERS.filter((folder) => folder !== 'example').map((folder) => `../${folder}`);
    expect(resources.filter((path) => path.startsWith('..')).sort()).toEqual(others);
    const used = workloads.map(({ spec }) => spec.template.spec.containers[0].image);
    expect(new Set(images.map(({ name }) => name))).toEqual(new Set(used));

    const literals = ['common', 'example'].flatMap((folder) => kustomizationOf(folder).configMapGenerator[0].literals);
    expect(unknownSettings(literals.map((line) => line.split('=')[0]))).toEqual([]);
  });

  it.each(DEPLOYED)('probes, scales and protects $name, and no other pods with it', ({ name, hasDatabase }) => {
    const own = resourcesOf(name);
    const [deployment, scaler, budget, policy, job] = [
      ...['Deployment', 'HorizontalPodAutoscaler', 'PodDisruptionBudget', 'NetworkPolicy', 'Job'],
    ].map((kind) => own.find((each) => each.kind === kind));
    for (const selector of [deployment.spec.selector, budget.spec.selector, policy.spec.podSelector])
      expect(selectedBy(selector.matchLabels)).toEqual([`retinue-${name}`]);
    expect(scaler.spec).toMatchObject({ scaleTargetRef: { name: `retinue-${name}` }, minReplicas: 2 });
    // Each apply would put it back, against the autoscaler.
    expect(deployment.spec.replicas).toBeUndefined();

    const { containers, terminationGracePeriodSeconds } = deployment.spec.template.spec;
    const [{ ports, env, startupProbe, livenessProbe, readinessProbe }] = containers;
    const valueOf = (setting) => env.find((each) => each.name === setting)?.value;
    expect(stageOf(name)).toContain(`HEALTH_PORT=${ports.find((port) => port.name === 'health').containerPort}`);
    expect([startupProbe, livenessProbe, readinessProbe].map(({ httpGet }) => httpGet)).toEqual(
      ['live', 'live', 'ready'].map((check) => ({ path: `/health/${check}`, port: 'health' })),
    );
    expect(terminationGracePeriodSeconds).toBeGreaterThanOrEqual(30 + parseInt(valueOf('RETINUE_SHUTDOWN_DELAY') ?? 0));

    expect(job?.spec.template.spec.containers[0].args).toEqual(hasDatabase && ['migrate']);
    expect(valueOf('RETINUE_MIGRATE')).toBe(hasDatabase && 'off');
    const files = env.filter((each) => each.name.endsWith('_FILE')).map((each) => each.name.slice(0, -5));
    expect(files.sort()).toEqual(credentialsOf(name));
  });

  const pods = FOLDERS.flatMap((folder) =>
    resourcesOf(folder)
      .filter(isWorkload)
      .map((workload) => ({ name: workload.metadata.name, folder, workload })),
  );
  it.each(pods)('confines $name to its own credentials and servers', ({ folder, workload }) => {
    const { containers, volumes, ...pod } = workload.spec.template.spec;
    const [{ image, env, resources, securityContext, volumeMounts }] = containers;
    expect(pod).toMatchObject({
      automountServiceAccountToken: false,
      // The variables of a service named `redis` or `retinue-…` could pass for settings.
      enableServiceLinks: false,
      securityContext: { runAsNonRoot: true, seccompProfile: { type: 'RuntimeDefault' } },
    });
    expect(securityContext).toEqual({
      allowPrivilegeEscalation: false,
      readOnlyRootFilesystem: true,
      capabilities: { drop: ['ALL'] },
    });
    expect(image).toBe(`retinue.invalid/${folder}`);
    expect(stageOf(folder)).toContain(`USER ${pod.securityContext.runAsUser}:`);
    for (const bound of ['requests', 'limits']) expect(Object.keys(resources[bound])).toEqual(['cpu', 'memory']);

    expect(volumeMounts.map(({ name }) => name)).toEqual(volumes.map(({ name }) => name));
    expect(volumes.flatMap(({ secret }) => secret?.secretName ?? [])).toEqual([`retinue-${folder}`]);
    expect(unknownSettings(env.map(({ name }) => name))).toEqual([]);
    for (const { name, value } of env.filter((each) => each.name.endsWith('_FILE'))) {
      expect(value).toBe(`${volumeMounts[0].mountPath}/${name.slice(0, -5)}`);
      expect(credentialsOf(folder)).toContain(name.slice(0, -5));
    }

    const policies = all.filter(
      ({ kind, spec }) => kind === 'NetworkPolicy' && selects(spec.podSelector.matchLabels, workload),
    );
    const open = policies.flatMap(({ spec }) => (spec.egress ?? []).flatMap((rule) => (rule.to ? [] : rule.ports)));
    expect(new Set(open.map(({ port }) => port))).toEqual(
      new Set([53, ...env.flatMap(({ name }) => SERVER_PORTS[name] ?? [])]),
    );
    const entered = policies.flatMap(({ spec }) => spec.ingress ?? []).flatMap(({ ports }) => ports);
    expect([...new Set(entered.map(({ port }) => port))].sort()).toEqual(folder === 'gateway' ? [7400, 7401] : [7401]);
  });

  it("publishes the gateway's public port, and no other", () => {
    const [service, ...others] = all.filter(({ kind }) => kind === 'Service');
    expect(others).toEqual([]);
    expect(selectedBy(service.spec.selector)).toEqual(['retinue-gateway']);
    const [{ ports }] = resourcesOf('gateway')[0].spec.template.spec.containers;
    const targets = service.spec.ports.map(({ targetPort }) => ports.find(({ name }) => name === targetPort));
    expect(targets).toEqual([{ name: 'http', containerPort: 7400 }]);
    expect(all.find(({ kind }) => kind === 'Ingress').spec.rules[0].http.paths[0].backend.service).toEqual({
      name: service.metadata.name,
      port: { name: service.spec.ports[0].name },
    });
  });

  // `make manifests` names the program.
  (process.env.KUBECTL ? it : it.skip)('builds each folder with Kustomize', () => {
    const build = (folder) =>
      parseAll(execFileSync(process.env.KUBECTL, ['kustomize', join(ROOT, FOLDER, folder)], { encoding: 'utf8' }));
    for (const folder of FOLDERS) expect(build(folder).flatMap(faultsOf)).toEqual([]);

    const built = build('example');
    expect(built).toHaveLength(all.length + 1);
    const settings = built.find(({ kind }) => kind === 'ConfigMap');
    expect(settings.data).toMatchObject({ LOG_LEVEL: 'info', RETINUE_PUBLIC_URL: 'https://retinue.example.com' });
    for (const { spec } of built.filter(isWorkload)) {
      const [{ image, envFrom }] = spec.template.spec.containers;
      expect(image).toMatch(/^registry\.example\.com\/retinue\/\w+:/);
      expect(envFrom[0].configMapRef.name).toBe(settings.metadata.name);
    }
  });
}
