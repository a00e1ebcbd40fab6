import { inheritedBy } from './ancestry.js';

const role = (id, permissions, inherits = [], inherited_permissions = []) => ({
  ...{ id, name: id, permissions },
  ...{ inherits, inherited_permissions },
});

test('an inherited permission is put down to the role that lists it, or to one that cannot be read', () => {
  const roles = [
    role('parent', ['agent:read:*'], ['grandparent', 'hidden'], ['task:read:*', 'secret:read:*']),
    role('grandparent', ['task:read:*']),
    role('stranger', ['user:read:*']),
  ];
  expect(inheritedBy(['parent', 'grandparent'], roles)).toEqual([
    { from: 'the role parent', permissions: ['agent:read:*'] },
    { from: 'the role grandparent', permissions: ['task:read:*'] },
    { from: 'an inherited role', permissions: ['secret:read:*'] },
  ]);
});
