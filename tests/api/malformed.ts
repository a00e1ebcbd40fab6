import { MAX_BODY_BYTES, pathFields, takesJson } from '#lib/contracts';
import { sized } from '#lib/testing';
import fc from 'fast-check';
import { z } from 'zod';
import { pinned } from './fixtures.js';
import { Raw } from './world.js';

/** Set FUZZ_SEED to try other random values. */
const SEED = Number(process.env.FUZZ_SEED ?? 1);
const RANDOM_PER_FIELD = 3;
const MAX_DEPTH = 3;

const TEXTS = ['', ' ', 'a\0b', 'a\r\nb', '\u202e🙂', `'"; --\\`, '%_\\', '../outside', '__proto__'];

const IN_JSON = [
  ...TEXTS,
  ...['a\ud800b', 'x'.repeat(100_001), undefined, null, true, [], [null], ['\0'], {}, { '\0': '\udc00' }],
  ...[0, -1, 0.5, 2 ** 31, 2 ** 53, 1e308, new Raw('1e999'), new Raw('9'.repeat(40))],
];

const IN_ADDRESS = [
  ...TEXTS,
  ...['x'.repeat(5000), 'null', '0', '-1', '0.5', '1e3', String(2 ** 31), '9'.repeat(15), '9'.repeat(40), '..'],
];

/** Not UTF-8, half of a surrogate pair, and no percent-encoding at all. */
const UNDECODABLE = ['%ff', '%ed%a0%80', '%', '%zz'].map((text) => new Raw(text));

/** Each place in an input that its schema describes, given or not, with the values at the edges of what it allows. */
function placesIn(schema, path = []) {
  if (path.length > MAX_DEPTH) return [];
  const forms = [schema, ...(schema.anyOf ?? []), ...(schema.oneOf ?? [])];
  const edges = forms.flatMap(({ minimum, maximum, maxLength }) => [
    minimum,
    maximum,
    maxLength && '語'.repeat(maxLength),
  ]);
  const inner = forms.flatMap(({ properties = {}, items }) => [
    ...Object.entries(properties),
    ...(items ? [[0, items]] : []),
  ]);
  return [
    ...(path.length > 0 ? [{ path, edges: edges.filter((edge) => edge !== undefined) }] : []),
    ...inner.flatMap(([key, child]) => placesIn(child, [...path, key])),
  ];
}

function withValue(parent, [key, ...rest], value) {
  if (key === undefined) return value;
  const copy = typeof key === 'number' ? [parent ?? []].flat() : { ...parent };
  copy[key] = withValue(copy[key], rest, value);
  // JSON leaves the field out, where a strict schema would see an unknown one.
  if (copy[key] === undefined && typeof key === 'string') Reflect.deleteProperty(copy, key);
  return copy;
}

const shown = (value) => String(value instanceof Raw ? value.raw : JSON.stringify(value)).slice(0, 60);

/** The valid input with one value changed. `isAllowed` says whether the declaration still takes it. */
export function wrongValues(operation) {
  const places = placesIn(z.toJSONSchema(operation.input, { io: 'input', unrepresentable: 'any' })).filter(
    ({ path }) => !pinned[operation.id]?.includes(path[0]),
  );
  // The input of an upload or a signed operation has its body too, which is no field.
  const fields = z.object(operation.input.shape);
  return places.flatMap(({ path, edges }, at) => {
    const isInPath = pathFields(operation.path).includes(path[0]);
    const isInBody = takesJson(operation) && !isInPath;
    const arbitrary = isInBody ? fc.jsonValue({ maxDepth: 2 }) : fc.string({ unit: 'binary', minLength: 1 });
    const random = fc.sample(arbitrary, { seed: SEED + at, numRuns: RANDOM_PER_FIELD });
    // An empty segment makes another path, and a name can be repeated only in a query.
    const inAddress = isInPath ? IN_ADDRESS.filter(Boolean) : [...IN_ADDRESS, ['1', '2']];
    const values = isInBody ? IN_JSON : [...inAddress, ...UNDECODABLE];

    return [...values, ...edges, ...random].map((value) => {
      // A query's parser keeps what it cannot decode as it came.
      const read = value instanceof Raw ? (isInBody ? JSON.parse(value.raw) : value.raw) : value;
      return {
        name: `${path.join('.')} = ${shown(value)}`,
        change: (valid) => withValue(valid, path, value),
        isAllowed: (valid) => fields.safeParse(withValue(valid, path, read)).success,
      };
    });
  });
}

/** There are tens of thousands of values. One in every few gives each place some, and each value many places. */
export const sampleOf = (values, step) => values.filter((_, at) => (at + SEED) % sized(step, 1) === 0);

const typed = (type) => ({ body: '{}', headers: { 'content-type': type } });

/** Bodies that no operation takes, with the status that each must get. */
export const WRONG_BODIES = [
  ['JSON that is cut short', 400, { body: '{"name": "a' }],
  ['JSON with text after it', 400, { body: '{} {}' }],
  ['a bare NUL', 400, { body: '{"name": "\0"}' }],
  ['Latin-1', 400, { body: Buffer.from('{"name": "é"}', 'latin1') }],
  ['UTF-16', 400, { body: Buffer.from('\ufeff{}', 'utf16le') }],
  ['null', 400, { body: 'null' }],
  ['an array', 400, { body: '[{}]' }],
  ['deep nesting', 400, { body: `{"name": ${'['.repeat(20_000)}${']'.repeat(20_000)}}` }],
  ['one field too many', 400, { body: JSON.stringify({ ...Array(20_001).fill(0) }) }],
  ['one byte too many', 413, { body: '{}'.padEnd(MAX_BODY_BYTES + 1) }],
  ['plain text', 415, typed('text/plain')],
  ['a form', 415, typed('application/x-www-form-urlencoded')],
  ['a broken content type', 415, typed(';;')],
  ['an unknown field', 422, { body: '{"no_such_field\\u0000": 1}' }],
  ['a prototype', 422, { body: '{"__proto__": {"a": 1}, "constructor": {"prototype": {}}}' }],
];

/** Bodies that an upload or a signed operation may take or refuse, but must not fail on. */
export const ODD_FILES = [
  ['no bytes', ''],
  ['a NUL', 'a\0b'],
  ['Latin-1', Buffer.from('é: é', 'latin1')],
  ['UTF-16', Buffer.from('\ufeffa: b', 'utf16le')],
  ['null', 'null'],
  ['deep nesting', '['.repeat(20_000) + ']'.repeat(20_000)],
  ['a PDF that is cut short', '%PDF-1.7\n1 0 obj'],
  ['a ZIP that is cut short', 'PK\x03\x04\x14\0'],
  ['random bytes', Buffer.from(fc.sample(fc.uint8Array({ minLength: 2000 }), { seed: SEED, numRuns: 1 })[0])],
];
