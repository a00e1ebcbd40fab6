import { type Operator, partsOf } from '#lib/authz';
import {
  api,
  attributesOfKind,
  type AttributeType,
  type AttributeTypes,
  CUSTOM_ATTRIBUTE,
  type Operation,
  type Policy,
  SUBJECT_ATTRIBUTES,
} from '#lib/contracts';
import { BLANK, type Typed, typedOf, valueOf } from './typed-value.js';

export type Condition = Policy['conditions'][number];

export interface ConditionDraft {
  attribute: string;
  operator: Operator;
  value: Typed;
  /** Set if it is compared with an attribute of the subject. */
  from?: string;
}

export const RESOURCE = 'resource.';

const CORE_KINDS = new Set(
  Object.values(api).flatMap((group) =>
    (Object.values(group) as Operation[]).map(({ access }) => partsOf(access).resource),
  ),
);

/** One of a policy's resources, in any spelling. */
export function targetOf(resource: string): { kind: string; scope: string } {
  const [kind = '', scope = '*'] = resource.trim().toLowerCase().split(':');
  return { kind, scope };
}

export const kindsOf = (resources: readonly string[]): string[] => [
  ...new Set(resources.flatMap((resource) => targetOf(resource).kind || [])),
];

/** What all these kinds have. Undefined if each is an operator's own, which takes any attribute. */
export function sharedAttributes(kinds: readonly string[]): AttributeTypes | undefined {
  if (kinds.length === 0) return {};
  const [first, ...others] = kinds
    .map((kind) => attributesOfKind(kind, CORE_KINDS))
    .filter((each) => each !== undefined);
  if (!first) return undefined;
  return Object.fromEntries(Object.entries(first).filter(([name]) => others.every((other) => name in other)));
}

export function typeOf(attribute: string, kinds: readonly string[]): AttributeType {
  if (attribute.startsWith(CUSTOM_ATTRIBUTE)) return 'any';
  const known = attribute.startsWith(RESOURCE) ? sharedAttributes(kinds) : SUBJECT_ATTRIBUTES;
  return new Map(Object.entries(known ?? {})).get(attribute.slice(attribute.indexOf('.') + 1)) ?? 'any';
}

export function operatorsFor(type: AttributeType): [Operator, ...Operator[]] {
  if (type === 'text list') return ['contains'];
  if (type === 'boolean') return ['eq', 'neq'];
  return type === 'text' || type === 'any' ? ['eq', 'neq', 'in', 'not_in', 'contains'] : ['eq', 'neq', 'in', 'not_in'];
}

export const takesList = (operator: Operator): boolean => operator === 'in' || operator === 'not_in';

export const freshCondition = (attribute: string, type: AttributeType): ConditionDraft => ({
  attribute,
  operator: operatorsFor(type)[0],
  value: type === 'boolean' ? typedOf(true) : BLANK,
});

export const draftOf = ({ attribute, operator, value, value_from }: Condition): ConditionDraft => ({
  attribute,
  operator,
  value: typedOf(value),
  from: value_from,
});

/** Throws if its value is not of its type. */
export const conditionOf = ({ attribute, operator, value, from }: ConditionDraft): Condition =>
  from === undefined
    ? { attribute, operator, value: valueOf(value, takesList(operator)) }
    : { attribute, operator, value_from: from };
