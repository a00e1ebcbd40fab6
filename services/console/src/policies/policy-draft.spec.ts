import { conditionOf, draftOf, kindsOf, sharedAttributes, typeOf } from './policy-draft.js';

test.each([
  { operator: 'eq', value: '7' },
  { operator: 'eq', value: 0 },
  { operator: 'neq', value: false },
  { operator: 'in', value: ['a, b', 'true'] },
  { operator: 'not_in', value: [1, 2.5] },
  { operator: 'contains', value: ' PROD' },
  { operator: 'contains', value_from: 'subject.email' },
])('%j comes out of the builder as it went in', (comparison) => {
  const condition = { attribute: 'subject.custom.level', ...comparison };
  expect(conditionOf(draftOf(condition))).toEqual(condition);
});

test('a number that is none is refused by name', () => {
  const draft = { attribute: 'subject.custom.level', operator: 'in', value: { as: 'number', text: '1\n\ntwo' } };
  expect(() => conditionOf(draft)).toThrow('"two" is not a number');
});

test('a condition is offered what all its kinds have', () => {
  expect(Object.keys(sharedAttributes(kindsOf(['Agent:own', 'secret', 'ticket'])))).toEqual([
    'id',
    'created_by',
    'name',
  ]);
  expect(sharedAttributes(['agent', 'billing'])).toEqual({});
  expect(sharedAttributes(['ticket'])).toBeUndefined();
  expect(typeOf('resource.tools', ['agent'])).toBe('text list');
});
