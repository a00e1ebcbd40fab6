import { shippedExtensions } from '#lib/embedded';
import { Manifest } from '#lib/manifest';
import { declarationsOf, grantsOf, nameOf, NATS_USERS, userOf } from '#lib/messaging';
import { dirname, join } from 'node:path';
import { z } from 'zod';
import { createProgram } from '../../../libs/cli/src/program.js';
import { operations } from '../../api/table.js';
import { read, ROOT } from '../checkout.js';
import { OTHER_VARIABLES, settingsByService } from '../settings/catalogue.js';
import { fieldsOf, mcpSurface, openApiSurface } from './http.js';

const valueOf = ({ argChoices, defaultValue }) => ({ enum: argChoices, default: defaultValue });

export function commandSurface(command, path = command.name()) {
  const flags = command.options.flatMap((option) =>
    [option.long, option.short].filter(Boolean).map((flag) => {
      const type = option.required ? 'string' : option.optional ? ['string', 'boolean'] : 'boolean';
      return [flag, { type, ...valueOf(option) }, option.mandatory && option.defaultValue === undefined];
    }),
  );
  const positions = command.registeredArguments.map((argument, index) => [
    `argument ${index + 1}`,
    { type: argument.variadic ? ['string', 'array'] : 'string', ...valueOf(argument) },
    argument.required,
  ]);
  return Object.assign(
    { [path]: { offers: command.aliases(), takes: fieldsOf([...flags, ...positions]) } },
    ...command.commands.map((each) => commandSurface(each, `${path} ${each.name()}`)),
  );
}

/** Ranges and choices become keywords, so that widening one is let by. Any other rule is compared by its wording. */
function schemaOfSetting({ rules, fallback, isList }) {
  const schema = { type: isList ? 'array' : 'string', default: fallback };
  for (const rule of rules) {
    const [, least, most] = /^a whole number from (\d+) to (\d+)$/.exec(rule) ?? [];
    const [, choices] = /^one of (.+)/.exec(rule) ?? [];
    if (most) Object.assign(schema, { type: 'integer', minimum: Number(least), maximum: Number(most) });
    else if (choices) schema.enum = choices.split(', ');
    else (schema.rules ??= []).push(rule);
  }
  return schema;
}

async function settingsSurface() {
  const entries = Object.entries(await settingsByService()).map(([service, settings]) => {
    const fields = Object.values(settings).map((each) => [each.name, schemaOfSetting(each), each.isRequired]);
    return [service, { takes: fieldsOf(fields) }];
  });
  return { ...Object.fromEntries(entries), 'other variables': { offers: Object.keys(OTHER_VARIABLES).sort() } };
}

/** Types leave no trace in a loaded module, so they are read off its source. */
function typesOf(path) {
  const text = read(path);
  const all = (pattern) => [...text.matchAll(pattern)].map(([, found]) => found);
  return [
    ...all(/^export (?:type|interface) (\w+)/gm),
    ...all(/^export type \{([^}]+)\}/gm).flatMap((list) => list.match(/\w+(?=\s*(,|$))/g)),
    ...all(/^export \{([^}]+)\}/gm).flatMap((list) => list.match(/(?<=\btype )\w+/g) ?? []),
    ...all(/^export \* from '(\..+)\.js'/gm).flatMap((file) => typesOf(join(dirname(path), `${file}.ts`))),
  ];
}

/** The console's kit runs only in a browser, so its names are read off its source too. */
const namesOf = (path) =>
  [...read(path).matchAll(/^export \{([^}]+)\}/gm)].flatMap(([, list]) => list.match(/(type )?\w+(?=\s*(,|$))/g));

async function packageSurface() {
  const { bin, exports } = JSON.parse(read('package.json'));
  const surface = { commands: { offers: Object.keys(bin) } };
  for (const [name, { 'retinue-source': source }] of Object.entries(exports)) {
    if (!source) continue;
    if (source.includes('/console/')) {
      const lent = [source, join(dirname(source), 'libraries.ts')];
      surface[join('retinue', name)] = { offers: lent.flatMap(namesOf).sort() };
      continue;
    }
    const module = await import(join(ROOT, source));
    const types = typesOf(source).map((type) => `type ${type}`);
    surface[join('retinue', name)] = { offers: [...Object.keys(module), ...types].sort() };
    // A group's methods are named by the ids of the routes.
    const client = module.createClient?.({ baseUrl: 'http://127.0.0.1' });
    if (client) surface['createClient()'] = { offers: Object.keys(client).sort() };
    const members = module.Extension && Object.getOwnPropertyNames(module.Extension.prototype);
    if (!members) continue;
    surface['new Extension()'] = {
      offers: members.filter((member) => !['constructor', 'definition'].includes(member)).sort(),
    };
    for (const group of ['fields', 'setting'])
      surface[`retinue/extension ${group}`] = { offers: Object.keys(module[group]).sort() };
  }
  const { properties, required } = z.toJSONSchema(Manifest, { io: 'input' });
  return { ...surface, 'extension.json': { takes: { properties, required } } };
}

/** `buf breaking` does not read our options in proto/, which say who may call and who may listen. */
function brokerSurface() {
  const offersOf = (user) =>
    Object.entries(grantsOf(user)).flatMap(([verb, subjects]) =>
      Array.isArray(subjects) ? subjects.filter((each) => !/^[$_]/.test(each)).map((each) => `${verb} ${each}`) : [],
    );
  const lists = Object.entries(declarationsOf('extension')).map(([list, offered]) => [list, offered.map(nameOf)]);
  // One that asks for all that it may.
  const anyExtension = { name: 'extension', folder: '', ...Object.fromEntries(lists) };
  const users = [...NATS_USERS, ...shippedExtensions(), anyExtension];
  return Object.fromEntries(users.map((user) => [userOf(user), { offers: offersOf(user).sort() }]));
}

const MAKERS = {
  openapi: () => openApiSurface(operations),
  mcp: () => mcpSurface(operations),
  cli: () => commandSurface(createProgram()),
  settings: settingsSurface,
  package: packageSurface,
  broker: brokerSurface,
};

export const SURFACES = Object.keys(MAKERS);

export const asStored = (surface) => JSON.parse(JSON.stringify(surface));

export const currentSurface = async (name) => asStored(await MAKERS[name]());
