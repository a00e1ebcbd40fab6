import { commandIn } from './command.js';
import { meantBy } from './decisions.js';
import { namedAtStart } from './names.js';
import { exactly } from './requests.js';
import { asking, clip, ending, stallOf } from './wording.js';

const manner = { prefix: '!', longest: 2000, consoleUrl: 'https://retinue.example/', commands: [] };

it.each([
  ['/help', { name: 'help', rest: '' }],
  [' !Run  Team A\nDo it ', { name: 'run', rest: 'Team A\nDo it' }],
  ['／link\u3000ABC', { name: 'link', rest: 'ABC' }],
  ['/etc/hosts is wrong', undefined],
  ['please /approve', undefined],
  ['!!', undefined],
])('reads %j as the command %j', (text, command) => expect(commandIn(text)).toEqual(command));

it.each([
  ['research team find it', ['b'], 'find it'],
  ['Research teams of old', ['a'], 'teams of old'],
  ['“Research” team up', ['a'], 'team up'],
  ['Research  Team: one\ntwo', ['b'], 'one\ntwo'],
  ['twin go', ['c', 'd'], 'go'],
  ['Researcher go', [], 'Researcher go'],
])('finds the longest name at the start of %j', (text, ids, rest) => {
  const all = Object.entries({ a: 'Research', b: 'Research Team', c: 'Twin', d: 'twin' });
  const named = namedAtStart(
    text,
    all.map(([id, name]) => ({ id, name })),
  );
  expect([named.found.map(({ id }) => id), named.rest]).toEqual([ids, rest]);
});

it('shows the arguments of a call with nothing hidden, as the same JSON', () => {
  const json = JSON.stringify({ path: 'a\u202eb\u200b\u{e0041}\u009b\u3164é' });
  expect(exactly(json)).toBe('{"path":"a\\u202eb\\u200b\\udb40\\udc41\\u009b\\u3164é"}');
  expect(JSON.parse(exactly(json))).toEqual(JSON.parse(json));
});

it('never cuts a character in half', () => expect(clip('a😀😀', 3)).toBe('a…'));

it.each([
  ['call', 2000, ['!approve r1', '!reject r1']],
  ['call', 2001, ['!reject r1']],
  ['outcome', 10, ['!answer r1 happened', '!answer r1 again', '!answer r1 fail']],
  ['outcome', 2001, ['!answer r1 fail']],
])('offers of a %s of %i characters %j', (kind, length, commands) => {
  const { text, choices } = asking({ kind, heading: 'Heading', body: 'x'.repeat(length) }, 'r1', 'e1', manner);
  expect(choices.map(({ command }) => command)).toEqual(commands);
  expect(text.match(/![a-z]+ r1( [a-z]+)?/g)).toEqual(commands);
  expect(text.includes('https://retinue.example/executions/e1')).toBe(length > 2000);
});

describe('a decision', () => {
  const [plan, call, question] = ['plan', 'call', 'question'].map((kind, index) => ({ kind, ref: `r${index}` }));
  const meant = (verb, rest, asked, isSeen = true) => meantBy(verb, rest, asked, () => isSeen, manner);

  it('goes to the request that it names, or to the only one of its kind', () => {
    expect(meant('reject', 'R1, too risky', [plan, call])).toEqual({ meant: call, words: 'too risky' });
    expect(meant('reject', 'too risky', [call, question])).toEqual({ meant: call, words: 'too risky' });
  });

  it('goes nowhere if it is stale, unclear, or older than the request', () => {
    expect(() => meant('approve', 'r7', [plan])).toThrow('no longer waits');
    expect(() => meant('approve', 'r2', [plan, question])).toThrow('no longer waits');
    expect(() => meant('approve', '', [plan, call])).toThrow('which one');
    expect(() => meant('approve', '123456', [plan])).toThrow('which one');
    expect(() => meant('approve', '', [plan], false)).toThrow('which one');
  });
});

it('says why work stands still, and keeps the result of work that failed', () => {
  const execution = { id: 'e1', workforce_name: 'Team', error: 'It did not pass.', result: 'Draft' };
  expect(stallOf({ ...execution, status: 'waiting' }, 'budget', manner)).toMatch(/waits for credits: a budget/);
  expect(stallOf({ ...execution, status: 'running' }, null, manner)).toBeUndefined();
  expect(ending({ ...execution, status: 'failed' }, true, manner).text).toMatch(/^Team failed: It did.*Draft$/s);
});
