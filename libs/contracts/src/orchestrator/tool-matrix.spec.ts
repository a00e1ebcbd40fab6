import { mayReach, rulingOn, rulingOnCall } from './tool-matrix.js';

const matrixOf = (tools, ask_tools = [], deny_tools = []) => ({ tools, ask_tools, deny_tools });
const PUSH = { name: 'git_push', group: 'git', server: null };
const MERGE = { name: 'hub__pr_merge', group: 'mcp', server: 'hub', ownName: 'pr.merge' };
const DATED = { name: 'hub__close_20261220_1a2b3c4d', group: 'mcp', server: 'hub', ownName: 'close_20261220' };

test.each([
  [PUSH, [[]], 'deny'],
  [PUSH, [['*']], 'allow'],
  [PUSH, [['*'], ['group:git']], 'ask'],
  [PUSH, [['git_push'], ['*'], ['group:git']], 'allow'],
  [PUSH, [['group:git'], [], ['git_push']], 'deny'],
  [PUSH, [['git_push'], ['git_push']], 'ask'],
  [PUSH, [[], ['*'], ['*']], 'deny'],
  [PUSH, [['mcp:null', 'group:mcp']], 'deny'],
  [MERGE, [['*'], [], ['group:mcp']], 'deny'],
  [MERGE, [['mcp:hub'], [], ['group:mcp']], 'allow'],
  [MERGE, [['mcp:hub'], ['mcp:hub/pr.merge']], 'ask'],
  [MERGE, [['hub__pr_merge'], [], ['mcp:hub/pr.merge']], 'deny'],
  [MERGE, [['mcp:hubs']], 'deny'],
  [DATED, [['mcp:hub'], [], ['hub__close_20261220']], 'deny'],
  [DATED, [['mcp:hub'], ['hub__close_20261220']], 'ask'],
  [DATED, [['hub__close_20261220'], ['hub__close_20261220']], 'deny'],
])('the most exact selector decides, and then the strictest: %j under %j', (tool, lists, ruling) => {
  expect(rulingOn(matrixOf(...lists), tool)).toBe(ruling);
});

test('an effect tightens even a grant by name, and grants nothing', () => {
  const careful = (tools) => matrixOf(tools, ['effect:idempotent'], ['effect:unrepeatable']);
  const rulings = (matrix) =>
    ['read-only', 'idempotent', 'unrepeatable'].map((effect) => rulingOnCall(matrix, PUSH, effect));
  expect(rulings(careful(['git_push']))).toEqual(['allow', 'ask', 'deny']);
  expect(rulings(careful([]))).toEqual(['deny', 'deny', 'deny']);
});

test('a server is wanted only if one of its tools could be granted', () => {
  const reach = (...lists) => [undefined, 'hub'].map((server) => mayReach(matrixOf(...lists), server));
  expect(reach(['read_file', 'group:git'])).toEqual([false, false]);
  expect(reach(['*'], [], ['group:mcp'])).toEqual([false, false]);
  expect(reach(['*'], [], ['mcp:hub'])).toEqual([true, false]);
  expect(reach(['mcp:other'])).toEqual([true, false]);
  expect(reach([], ['mcp:hub/pr.merge'])).toEqual([true, true]);
});
