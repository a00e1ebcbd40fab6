import { EVERY_SERVICE, EXTENSIONS, OTHER_VARIABLES, settingsByService, STORED } from './catalogue.js';

export const REFERENCE = 'docs/settings.md';

const OPENING = `# Settings

Settings are environment variables. \`make settings\` generates this page from the schemas that check them.

- A wrong setting stops its service with exit code 78 and a sentence that names it. An empty variable counts as unset.
- Any setting \`X\` of a service can be given as \`X_FILE\`, the path of a file that holds the value.
- A duration is a whole number of up to six digits and a unit, such as \`500ms\`, \`30s\`, \`15m\`, \`6h\` or \`90d\`.
- A list is comma-separated.
- \`retinue up\` [decides some settings itself](running.md#settings), and gives some to one service alone.`;

const SHARED = [
  [
    'Every service',
    'The gateway, identity, billing, secrets, the orchestrator and each extension read these.',
    [...EVERY_SERVICE, ...EXTENSIONS],
  ],
  ['Services with a database', 'Identity, billing, secrets, the orchestrator and each extension read these.', STORED],
  ['Every extension', 'Each [extension](extensions.md) reads these.', EXTENSIONS],
  ['Built-in tools', 'The orchestrator and the tools server read these.', ['orchestrator', 'tools']],
];
const NOTES = {
  tools: '[The tools server](tools-server.md) is no part of an instance.',
  rehearsal: 'This is the scripted model, which only `retinue up` and `retinue demo` run.',
};

const isOfTracing = ({ name }) => name.startsWith('OTEL_');

const table = (head, rows) =>
  [head, head.map(() => '---'), ...rows]
    .map((cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`)
    .join('\n');

const GOES_WITHOUT_SAYING = /^at least 1 |be blank|NUL character/;

function typeOf({ isList, rules }) {
  const said = rules
    .filter((rule) => !GOES_WITHOUT_SAYING.test(rule))
    .map((rule) =>
      rule
        .replace(/^one of (.+)/, (_, values) => `one of \`${values.split(', ').join('`, `')}\``)
        .replace(/ \w+:\/\/[^\s,]*| \*\.\S*\w| \*$/g, (code) => ` \`${code.trim()}\``),
    );
  const isKindSaid = said.some((rule) => /^(an?|one) /.test(rule));
  const text = [...(isList ? ['a list'] : isKindSaid ? [] : ['text']), ...said].join('; ');
  return text[0].toUpperCase() + text.slice(1).replace(/; must list (some of )?/, ' of ');
}

function rowOf(setting) {
  const { name, isRequired, fallback, description } = setting;
  return [`\`${name}\``, typeOf(setting), isRequired ? 'required' : fallback ? `\`${fallback}\`` : '', description];
}

const section = (title, note, rows) => [
  `## ${title}`,
  note,
  table(['Setting', 'Type and limits', 'Default', 'Meaning'], rows.map(rowOf)),
];

export async function reference() {
  const left = await settingsByService();
  const [parts, tracing] = [[OPENING], []];
  for (const [title, note, services] of SHARED) {
    const isShared = (setting) =>
      services.every((service) => `${rowOf(left[service][setting.name] ?? { rules: [] })}` === `${rowOf(setting)}`);
    const shared = Object.values(left[services[0]]).filter(isShared);
    for (const service of services) for (const { name } of shared) Reflect.deleteProperty(left[service], name);
    parts.push(
      ...section(
        title,
        note,
        shared.filter((each) => !isOfTracing(each)),
      ),
    );
    tracing.push(...shared.filter(isOfTracing));
  }
  for (const service of new Set([...EVERY_SERVICE, ...EXTENSIONS, 'tools', ...Object.keys(left)]))
    parts.push(...section(service[0].toUpperCase() + service.slice(1), NOTES[service], Object.values(left[service])));
  parts.push(...section('Tracing', 'Every service reads these. See [Tracing](tracing.md).', tracing));
  const others = Object.entries(OTHER_VARIABLES).map(([name, cells]) => [`\`${name}\``, ...cells]);
  parts.push('## Other variables', table(['Variable', 'Read by', 'Meaning'], others));
  return `${parts.filter(Boolean).join('\n\n')}\n`;
}
