import { partsOf, type Scalar } from '#lib/authz';
import {
  api,
  ATTRIBUTE_NAME,
  attributesOfKind,
  type AttributeType,
  type AttributeTypes,
  CUSTOM_ATTRIBUTE,
  fields,
  invalid,
  operationsOf,
  SUBJECT_ATTRIBUTES,
} from '#lib/contracts';
import { closest } from 'fastest-levenshtein';
import type { Written } from './policy.entity.js';

type Condition = Written['conditions'][number];

const CORE_KINDS = new Set(operationsOf(api).map(({ access }) => partsOf(access).resource));

function typeIn(known: AttributeTypes, whole: string, prefix: string, owner: string, field: string): AttributeType {
  const type = Object.entries(known).find(([name]) => prefix + name === whole)?.[1];
  if (type) return type;
  const names = Object.keys(known).map((name) => prefix + name);
  const advice = names.length > 0 ? `the nearest match is ${closest(whole, names)}` : 'it has none';
  throw invalid(field, `${whole} is not an attribute of ${owner}; ${advice}`);
}

function subjectType(name: string, field: string): AttributeType {
  if (name.startsWith(CUSTOM_ATTRIBUTE) && ATTRIBUTE_NAME.test(name.slice(CUSTOM_ATTRIBUTE.length))) return 'any';
  return typeIn(SUBJECT_ATTRIBUTES, name, 'subject.', `a subject, whose own start with "${CUSTOM_ATTRIBUTE}"`, field);
}

function resourceType(name: string, kind: string, field: string): AttributeType {
  const known = attributesOfKind(kind, CORE_KINDS);
  if (known) return typeIn(known, name, 'resource.', kind.endsWith('*') ? 'every resource' : kind, field);
  if (ATTRIBUTE_NAME.test(name.slice('resource.'.length))) return 'any';
  throw invalid(field, 'must be named with lower-case letters, digits and "_"');
}

function faultOfScalar(type: AttributeType, value: Scalar): string | undefined {
  if (type === 'any') return undefined;
  if (type === 'boolean') return typeof value === 'boolean' ? undefined : 'must be true or false';
  if (typeof value !== 'string') return 'must be text';
  if (type === 'id') return fields.id.safeParse(value).success ? undefined : 'must be an id';
  return typeof type === 'string' || type.includes(value) ? undefined : `must be one of ${type.join(', ')}`;
}

function checkComparison({ attribute, operator, value, value_from }: Condition, type: AttributeType, at: string): void {
  const takesContains = type === 'text' || type === 'text list' || type === 'any';
  if (operator === 'contains' && !takesContains)
    throw invalid(`${at}.operator`, `cannot be contains, since ${attribute} is neither free text nor a list`);
  if (operator !== 'contains' && type === 'text list')
    throw invalid(`${at}.operator`, `must be contains, since ${attribute} is a list`);

  const takesList = operator === 'in' || operator === 'not_in';
  if (value_from !== undefined) {
    if (subjectType(value_from, `${at}.value_from`) !== 'any' && (takesList || type === 'boolean'))
      throw invalid(`${at}.value_from`, `is one text, which ${attribute} ${operator} cannot take`);
  } else if (value !== undefined) {
    if (Array.isArray(value) !== takesList)
      throw invalid(`${at}.value`, `must be ${takesList ? 'a list' : 'one value'} for ${operator}`);
    const values = [value].flat();
    const fault = values.map((each) => faultOfScalar(type, each)).find(Boolean);
    if (fault) throw invalid(`${at}.value`, fault);
    if (new Set(values.map((each) => typeof each)).size > 1) throw invalid(`${at}.value`, 'must be of one type');
  }
}

const folded = (value: Scalar): Scalar => (typeof value === 'string' ? value.toLowerCase() : value);

/** Throws VALIDATION_ERROR. Ids and addresses are stored in lower case, so what they are compared with is too. */
export function checkedConditions(conditions: Condition[], permissions: string[]): Condition[] {
  const kinds = [...new Set(permissions.map((permission) => partsOf(permission).resource))];
  return conditions.map((condition, index) => {
    const { attribute, value, value_from } = condition;
    const [at, field] = [`conditions.${index}`, `conditions.${index}.attribute`];
    if (!/^(subject|resource)\./.test(attribute)) throw invalid(field, 'must start with "subject." or "resource."');
    if ((value === undefined) === (value_from === undefined)) throw invalid(at, 'must have either value or value_from');

    const types = attribute.startsWith('subject.')
      ? [subjectType(attribute, field)]
      : kinds.map((kind) => resourceType(attribute, kind, field));
    for (const type of types) checkComparison(condition, type, at);
    if (value === undefined || !(types.includes('id') || attribute.startsWith('subject.email'))) return condition;
    return { ...condition, value: Array.isArray(value) ? value.map(folded) : folded(value) };
  });
}
