import { cellOf, overruled, withRuling } from './grants.js';
import { EFFECT_ROWS, treeOf, visibleRows } from './rows.js';

const tool = (name, group, effect, effect_varies = false) => ({ name, group, effect, effect_varies, permitted: true });
const all = treeOf(
  [
    tool('read', 'files', 'read-only'),
    tool('edit', 'files', 'unrepeatable'),
    tool('http', 'web', 'unrepeatable', true),
  ],
  [{ name: 'hub', tools: [{ name: 'hub__pr_1a2b3c4d', own_name: 'pr.merge', effect: 'unrepeatable' }] }],
);
const [files, web, mcp] = all.children;
const [read, edit] = files.children;
const merge = mcp.children[0].children[0];
const matrix = (tools, ask_tools = [], deny_tools = []) => ({ tools, ask_tools, deny_tools });

test('a cell says which wider selector it follows', () => {
  expect(cellOf(matrix(['*'], ['group:files']), read)).toMatchObject({ ruling: 'ask', why: 'Follows group:files.' });
  expect(cellOf(matrix(['*']), merge)).toMatchObject({ ruling: 'allow', isSet: false });
});

test('a group whose tools are all named is not shown as granted, since a later tool would not be', () => {
  expect(cellOf(matrix(['read', 'edit']), files)).toMatchObject({ ruling: undefined, share: '2 of 2' });
  expect(cellOf(matrix(['mcp:unlisted']), mcp).ruling).toBeUndefined();
});

test('an effect tightens a tool, or some of its calls', () => {
  const held = matrix(['*'], ['effect:unrepeatable']);
  expect(cellOf(held, edit)).toMatchObject({ ruling: 'ask', cap: 'ask' });
  expect(cellOf(held, web.children[0])).toMatchObject({ ruling: 'allow', isPartlyHeld: true });
  expect(cellOf(held, files)).toMatchObject({ ruling: 'allow', isPartlyHeld: true });
  expect(withRuling(held, EFFECT_ROWS[2], 'allow')).toEqual(matrix(['*']));
});

test('an exception is made under a wildcard, and dropped when it is none', () => {
  const without = withRuling(matrix(['*']), edit, 'deny');
  expect(without).toEqual(matrix(['*'], [], ['edit']));
  expect(withRuling(without, edit, 'allow')).toEqual(matrix(['*']));
  expect(withRuling(matrix([], [], ['hub__pr.merge']), merge, 'allow')).toEqual(matrix(['mcp:hub/pr.merge']));
});

test('setting a group replaces its own exceptions and no others', () => {
  const before = matrix(['read', 'http'], ['effect:unrepeatable'], ['edit']);
  expect(overruled(before, files, 'allow')).toEqual([{ selector: 'edit', ruling: 'deny' }]);
  expect(withRuling(before, files, 'allow')).toEqual(matrix(['http', 'group:files'], ['effect:unrepeatable']));
  expect(withRuling(before, all, 'deny')).toEqual(matrix([], ['effect:unrepeatable']));
});

test('a search opens what holds a match', () => {
  const shown = visibleRows(all.children, new Set(), 'MERGE');
  expect(shown.map(([{ label }]) => label)).toEqual(['MCP servers', 'hub', 'pr.merge']);
});
