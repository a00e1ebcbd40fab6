import { preparations, referenceOf, resources, unique } from './fixtures.js';
import { idFieldsOf, isId, parametersOf } from './table.js';

const FIXTURES = 'tests/api/fixtures.ts';

/** One sentence for each thing that must be added before the operation can be tested. */
export function missingFixtures(operation) {
  const inPath = parametersOf(operation)
    .filter(({ key }) => !(key in resources))
    .map(
      ({ key, name }) =>
        `${operation.id} names a resource that the tests cannot make. Add this to "resources" in ${FIXTURES}:\n` +
        `  '${key}': ({ client, make }) => /* make one, and give its ${name} */,`,
    );
  const inExample = idFieldsOf(operation.example)
    .filter((field) => !(referenceOf(operation, field) in resources))
    .map(
      (field) =>
        `The example of ${operation.id} has an id in "${field}". Add this to "references" in ${FIXTURES}:\n` +
        `  ${field}: '/its/path/{id}', // a key of "resources"`,
    );
  return [...inPath, ...inExample];
}

export const howToMend = ({ id }) =>
  `Give ${id} an "example" that succeeds, or add '${id}' to "preparations" in ${FIXTURES}.`;

/** An example with real ids and a new name. Its addresses become the mock's, so that no test calls anything else. */
async function realised(value, field, account, idFor) {
  if (field === 'file') return value;
  if (isId(value)) return idFor(field);
  if (typeof value === 'string' && /^https?:\/\//.test(value)) return account.modelUrl;
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return Promise.all(value.map((item) => realised(item, field, account, idFor)));
  const fields = {};
  for (const [key, child] of Object.entries(value))
    fields[key] = key === 'name' && !field ? unique() : await realised(child, key, account, idFor);
  return fields;
}

/** Makes the resources that a path names, in the account, and gives the path's parameters. */
export async function pathInput(operation, account) {
  const missing = missingFixtures(operation);
  if (missing.length > 0) throw new Error(missing.join('\n'));
  const parameters = {};
  for (const { name, key } of parametersOf(operation)) parameters[name] = await account.make(key, parameters);
  return parameters;
}

/** An input with which the account succeeds, on new resources. `ids` has an id for a field in place of a new one. */
export async function validInput(operation, account, ids = {}) {
  const parameters = await pathInput(operation, account);
  const made = {};
  const idFor = (field) => {
    const key = referenceOf(operation, field);
    return ids[field] ?? (made[key] ??= account.make(key, parameters));
  };
  const input = { ...(await realised(operation.example ?? {}, '', account, idFor)), ...parameters };
  return { ...input, ...(await preparations[operation.id]?.(account, input)) };
}

/** A 409 counts: the input was taken and the resource found, in a state that the operation does not apply to. */
export function expectAccepted(operation, { status, body }) {
  if (status < 300 || status === 409) return;
  throw new Error(`The valid input of ${operation.id} got ${status}: ${body.error}\n${howToMend(operation)}`);
}
