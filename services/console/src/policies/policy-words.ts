import type { Operator } from '#lib/authz';
import { CUSTOM_ATTRIBUTE, type Policy } from '#lib/contracts';
import { resourceName } from '../roles/resource-names.js';
import { words } from '../ui/format.js';
import { type Condition, RESOURCE, targetOf } from './policy-draft.js';

export const OPERATOR_WORDS: Record<Operator, string> = {
  eq: 'is',
  neq: 'is not',
  in: 'is one of',
  not_in: 'is none of',
  contains: 'contains',
};

const NAMED = 3;

type NameOf = (id: string) => string;

function list(items: string[], type?: Intl.ListFormatType): string {
  const shown = items.length > NAMED + 1 ? [...items.slice(0, NAMED), `${items.length - NAMED} more`] : items;
  return new Intl.ListFormat('en-GB', { type }).format(shown);
}

/** Such as "Workforce" for `workforce_id`. */
export const attributeLabel = (name: string): string =>
  name === 'created_by' ? 'Maker' : words(name.replace(/_id$/, '')).replace(/\burl$/, 'URL');

export function attributeWords(attribute: string): string {
  if (attribute.startsWith(CUSTOM_ATTRIBUTE)) return `their ${attribute.slice(CUSTOM_ATTRIBUTE.length)}`;
  const name = attributeLabel(attribute.slice(attribute.indexOf('.') + 1)).toLowerCase();
  return `${attribute.startsWith(RESOURCE) ? 'its' : 'their'} ${name}`;
}

function conditionWords({ attribute, operator, value = '', value_from }: Condition, nameOf: NameOf): string {
  const values = [value].flat().map((each) => (typeof each === 'string' ? `“${nameOf(each)}”` : String(each)));
  return `${attributeWords(attribute)} ${OPERATOR_WORDS[operator]} ${value_from ? attributeWords(value_from) : list(values, 'disjunction')}`;
}

function targetWords(resource: string, nameOf: NameOf): string {
  const { kind, scope } = targetOf(resource);
  const name = kind === '*' ? 'everything in the account' : kind.endsWith('*') ? kind : resourceName(kind);
  if (scope === '*') return name;
  return `${name} (${scope === 'own' ? 'their own' : nameOf(scope)})`;
}

export function whoOf({ everyone, users, groups, roles, keys }: Policy['subjects'], nameOf: NameOf): string {
  if (everyone) return 'everyone';
  return list([
    ...[...users, ...keys].map(nameOf),
    ...groups.map((id) => `the group ${nameOf(id)}`),
    ...roles.map((id) => `holders of ${nameOf(id)}`),
  ]);
}

/** A policy as a sentence. What a draft still lacks is an ellipsis. */
export function sentenceOf(
  policy: Pick<Policy, 'effect' | 'subjects' | 'actions' | 'resources' | 'conditions'>,
  nameOf: NameOf,
): string {
  const { effect, subjects, actions, resources, conditions } = policy;
  const what = actions.includes('*') ? 'any action' : list(actions);
  const on = list(resources.filter(Boolean).map((resource) => targetWords(resource, nameOf)));
  const when = conditions.map((condition) => conditionWords(condition, nameOf)).join(' and ');
  return `${effect === 'allow' ? 'Allows' : 'Denies'} ${what || '…'} on ${on || '…'} to ${whoOf(subjects, nameOf) || '…'}${when && `, if ${when}`}.`;
}
