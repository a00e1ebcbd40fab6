import { api, fullPath, groupOf, operationsOf } from '#lib/contracts';
import { readdirSync } from 'node:fs';
import { join, relative } from 'node:path';
import { ROOT, shipped, sourcesIn } from './shipped.js';

const core = operationsOf(api);
const coreServices = readdirSync(join(ROOT, 'services')).filter((name) => !shipped.some((each) => each.name === name));
const sources = ['libs', 'proto', ...coreServices.map((name) => `services/${name}`)].flatMap((folder) =>
  sourcesIn(join(ROOT, folder)),
);

const resourcesOf = (operations) =>
  operations
    .flatMap(({ access, checks = [] }) => [access, ...checks])
    .flatMap((each) => each.match(/^(.+):/)?.[1] ?? []);
const anyOf = (texts) => `(${[...new Set(texts)].map((text) => text.replace(/[.*{}]/g, '\\$&')).join('|') || '(?!)'})`;

/** The shortest start of a route's path with which no route of the core starts. */
function ownStartOf(operation) {
  const segments = operation.path.split('/');
  const starts = segments.map((_, index) => segments.slice(0, index + 1).join('/')).slice(1);
  const prefix = fullPath(operation).slice(0, -operation.path.length);
  const taken = ['/extensions', ...core.map(fullPath)];
  return starts.find((start) => !taken.some((path) => `${path}/`.startsWith(`${prefix}${start}/`))) ?? [];
}

/** A name may be a common word, so it counts only where it stands for a service. */
function mentionsOf({ name, operations }) {
  const [quote, service] = ['[\'"`]', `['"]${anyOf(coreServices)}['"]`];
  const resources = resourcesOf(operations).filter((each) => !resourcesOf(core).includes(each));
  return new RegExp(
    [
      `\\b(services|extensions|dist)/${name}\\b`,
      `\\b${name}(Api|ParkedEvents|Console)\\b`,
      `\\bRETINUE_${name.toUpperCase()}_`,
      `\\bretinue\\.(\\w+\\.)?${name}\\b`,
      `\\b(service|extension|sender|caller|consumer|listener)s?\\s*(:|=|[!=]==|\\.(includes|has|get)\\()\\s*\\[?${quote}${name}${quote}`,
      `${service},\\s*${quote}${name}${quote}|${quote}${name}${quote},\\s*${service}`,
      `\\b${name} (extension|service)\\b`,
      `(${quote}|/api/v1|\\} ?|(GET|POST|PUT|PATCH|DELETE) )${anyOf(operations.flatMap(ownStartOf))}(?![\\w.-])`,
      `(${quote}|\\b(api|client)\\.)${anyOf(operations.map(({ id }) => id))}\\b`,
      `${quote}${anyOf(resources)}:(read|create|update|delete|execute|admin|publish|moderate|manage|\\*)`,
    ].join('|'),
  );
}

describe.each(shipped)('$name', (extension) => {
  const mention = mentionsOf(extension);
  const { name, operations } = extension;

  it('is named nowhere in the core, and nor are its routes, operations or permissions', () => {
    expect(sources.length).toBeGreaterThan(1000);
    const found = sources
      .filter(([, text]) => mention.test(text))
      .map(([path, text]) => `${relative(ROOT, path)}: ${mention.exec(text)[0]}`);
    expect(found).toEqual([]);
  });

  it('would be found there', () => {
    const own = operations.filter((each) => groupOf(each) !== `${name}ParkedEvents`);
    const lines = [
      `import { definition } from '../../services/${name}/src/definition.js';`,
      `if (service === '${name}') return;`,
      `const SERVICES = ['billing', '${name}'];`,
      `consumers: "${name}"`,
      `process.env.RETINUE_${name.toUpperCase()}_URL`,
      ...operations.flatMap((each) => [`fetch('${fullPath(each)}')`, `client.${each.id}()`]),
      ...own
        .filter(({ access }) => access.includes(':') && !core.some((each) => each.access === access))
        .map(({ access }) => `'${access}'`),
    ];
    expect(lines.filter((line) => !mention.test(line))).toEqual([]);
    expect(`const { ${name} } = file; <main id="${name}">`).not.toMatch(mention);
  });
});

it('has extensions to look for', () => expect(shipped.length).toBeGreaterThan(0));
