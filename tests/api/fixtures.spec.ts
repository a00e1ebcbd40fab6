import { openToAll, pinned, preparations, resources, sharedByAll, upserts } from './fixtures.js';
import { operations, parametersOf } from './table.js';
import { missingFixtures } from './valid-input.js';

it('can make every resource that an operation names', () => {
  const missing = operations.flatMap(missingFixtures);
  if (missing.length > 0) throw new Error(missing.join('\n\n'));
});

it('says what to add for an operation that names a new kind of resource', () => {
  const example = { shelf: { shelf_id: '0192f5e0-0000-7000-8000-000000000001' } };
  expect(missingFixtures({ id: 'notes.move', path: '/agents/{id}/sticky-notes/{note_id}/move', example })).toEqual([
    expect.stringMatching(/notes\.move.*tests\/api\/fixtures\.ts:\n {2}'\/agents\/{id}\/sticky-notes\/{note_id}':/),
    expect.stringMatching(/"references".*\n {2}shelf_id:/),
  ]);
});

it('keeps no fixture for a path or an operation that is gone', () => {
  const known = operations.flatMap((operation) => [operation.id, ...parametersOf(operation).map(({ key }) => key)]);
  const listed = [
    ...Object.keys({ ...resources, ...preparations, ...pinned }),
    ...openToAll,
    ...sharedByAll,
    ...upserts,
  ];
  expect(listed.filter((entry) => !known.includes(entry))).toEqual([]);
});
