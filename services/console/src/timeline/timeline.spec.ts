import fc from 'fast-check';
import { madeFiles } from './made-files.js';
import { rowsOf } from './rows.js';
import { EMPTY_TIMELINE, fold } from './timeline.js';

const WRITER = { thread: 'subtask-1', agent: 'Writer' };
const CRITIC = { thread: 'subtask-2', agent: 'Critic' };
const NOBODY = { thread: null, agent: null };

const step = (type, data = {}, place = WRITER) => ({ type, data, ...place, created_at: '2026-01-01T00:00:00.000Z' });
const delta = (call_id, text, place = WRITER) => ({ type: 'token_delta', data: { call_id, text }, ...place });
const requested = (call_id, place) => step('model_requested', { call_id }, place);
const replied = (call_id, data, place) =>
  step('model_replied', { call_id, text: '', reasoning: '', tool_calls: [], ...data }, place);
const status = (status, phase) => step('status_changed', { status, phase, waiting_for: null }, NOBODY);
const plan = (...ids) => step('plan_proposed', { strategy: 'Split it.', subtasks: ids.map((id) => ({ id })) });
const calls = (...names) =>
  replied('c1', { tool_calls: names.map((name) => ({ id: name, name, arguments: '{"a":1}' })) });
const finished = (name, is_error = false) =>
  step('tool_finished', { tool_call_id: name, name, output: 'said', is_error });

function numbered(events) {
  let seq = 0;
  return events.map((event) => (event.type === 'token_delta' ? event : { ...event, seq: ++seq }));
}
const timelineOf = (...events) => fold(EMPTY_TIMELINE, numbered(events));
const entriesOf = (...events) => [...timelineOf(...events).entries.values()];
const statesOf = (...events) => timelineOf(...events).plan.subtasks.map(({ state }) => state);

describe('streamed text', () => {
  test('grows for each call apart, when agents write at once', () => {
    expect(entriesOf(delta('c1', 'Hel'), delta('c2', 'No', CRITIC), delta('c1', 'lo'))).toMatchObject([
      { agent: 'Writer', text: 'Hello', streaming: true },
      { agent: 'Critic', text: 'No', streaming: true },
    ]);
  });

  test('survives the step that announces its call', () => {
    expect(entriesOf(delta('c1', 'Hi'), requested('c1'))).toMatchObject([{ text: 'Hi', at: expect.any(String) }]);
  });

  test('is replaced by the stored reply', () => {
    expect(entriesOf(requested('c1'), delta('c1', 'lo'), replied('c1', { text: 'Hello' }))).toMatchObject([
      { text: 'Hello', streaming: false },
    ]);
  });

  test('is ignored once its call has ended', () => {
    expect(entriesOf(replied('c1', { text: 'Hello' }), delta('c1', 'lo'))).toMatchObject([{ text: 'Hello' }]);
    expect(entriesOf(replied('c1', {}), delta('c1', 'lo'))).toEqual([]);
  });

  test('gives way to the failure of its call', () => {
    const failure = step('model_failed', { call_id: 'c1', error: 'Overloaded.' });
    expect(entriesOf(delta('c1', 'Hel'), failure, requested('c2'))).toMatchObject([
      { step: failure },
      { text: '', streaming: true },
    ]);
  });
});

describe('tool calls', () => {
  test('a call and its result are one entry', () => {
    const started = step('tool_started', { tool_call_id: 'read_file', name: 'read_file' });
    expect(entriesOf(calls('read_file'), started)).toMatchObject([{ state: 'running', output: null }]);
    expect(entriesOf(calls('read_file'), started, finished('read_file'))).toMatchObject([
      { name: 'read_file', arguments: '{"a":1}', output: 'said', state: 'done' },
    ]);
  });

  test.each(['submit_plan', 'complete_subtask', 'submit_review', 'ask_peer', 'ask_human', 'report_blocked'])(
    '%s is left to its own step',
    (name) => {
      expect(entriesOf(calls(name, 'write_file'), finished(name))).toMatchObject([{ name: 'write_file' }]);
    },
  );

  test('a refused control tool is shown, since it has no step', () => {
    expect(entriesOf(calls('submit_plan'), finished('submit_plan', true))).toMatchObject([
      { name: 'submit_plan', state: 'failed' },
    ]);
  });
});

test.each(['opinion_given', 'peer_answered', 'result_drafted'])(
  '%s takes the place of the reply it repeats',
  (type) => {
    expect(entriesOf(replied('c1', { text: 'Fine.\n' }), step(type, { text: 'Fine.' }))).toMatchObject([
      { step: { type } },
    ]);
    expect(entriesOf(replied('c1', { text: 'Other.' }), step(type, { text: 'Fine.' }))).toHaveLength(2);
  },
);

test('bookkeeping and unknown steps make no entry', () => {
  expect(entriesOf(step('call_settled'), step('thread_opened'), step('invented'), step('constructor'))).toEqual([]);
});

test('a phase is headed once, and the end leaves the last one standing', () => {
  const events = [
    status('queued', 'planning'),
    status('running', 'planning'),
    status('running', 'working'),
    status('failed', 'done'),
  ];
  expect(entriesOf(...events).map(({ phase }) => phase)).toEqual(['planning', 'working']);
  expect(timelineOf(...events).phase).toBe('working');
});

test('the first subtask starts under the heading of work', () => {
  expect(entriesOf(step('subtask_started', { subtask_id: 'a' }), status('running', 'working'))).toMatchObject([
    { kind: 'phase', phase: 'working', agent: null },
    { kind: 'step', agent: 'Writer' },
  ]);
});

test('subtasks follow their steps, and a new plan starts afresh', () => {
  const events = [
    plan('a', 'b', 'c', 'd'),
    step('subtask_completed', { subtask_id: 'a' }),
    step('subtask_blocked', { subtask_id: 'b' }),
    step('subtask_started', { subtask_id: 'c' }),
  ];
  expect(statesOf(...events)).toEqual(['completed', 'blocked', 'running', 'pending']);
  expect(statesOf(...events, plan('a'))).toEqual(['pending']);
});

test('a question is open until it is answered', () => {
  const ask = (question_id) => step('question_asked', { question_id, question: 'Which?' });
  expect(timelineOf(ask('q1'), ask('q2'), step('question_answered', { question_id: 'q1' })).questions).toEqual([
    { question_id: 'q2', question: 'Which?', ...WRITER },
  ]);
});

test('what a model said is run again from the call that asked it', () => {
  const events = [step('guidance_given', {}, NOBODY), requested('c1'), calls('submit_plan', 'read_file'), plan('a')];
  expect(entriesOf(...events).map(({ kind, from }) => [kind, from])).toEqual([
    ['step', 1],
    ['tool', 2],
    ['step', 2],
  ]);
});

test("a subtask's rows take in its peers' answers, under the phases that have any", () => {
  const peer = { thread: 'peer-1', agent: 'Critic' };
  const timeline = timelineOf(
    status('running', 'planning'),
    { ...plan('a', 'b'), thread: 'plan-1' },
    step('subtask_started', { subtask_id: 'a' }),
    step('subtask_started', { subtask_id: 'b' }, CRITIC),
    step('peer_asked', { tool_call_id: 't1', question: 'Which?' }),
    step('thread_opened', { kind: 'peer', subject: 't1' }, peer),
    step('peer_answered', { tool_call_id: 't1', text: 'The Second.' }, peer),
  );
  const keysOf = (filter) => rowsOf(timeline.entries, filter).map(([key]) => key);
  const [subtask] = timeline.plan.subtasks;
  expect(keysOf({ subtask })).toEqual(['phase 3', 'step 3', 'step 5', 'step 7']);
  expect(keysOf({ agent: 'Critic', kind: 'messages' })).toEqual(['phase 3', 'step 7']);
  expect([keysOf({ q: 'SECOND' }), keysOf({ q: 'third' })]).toEqual([['phase 3', 'step 7'], []]);
});

test('the files that were made follow moves and deletions, and leave out what failed', () => {
  const uses = [
    ['write_file', { path: '/workspace/a.md' }],
    ['write_file', { path: 'old/b.md' }],
    ['write_file', { path: './older.md' }],
    ['write_file', { path: 'refused.md' }, true],
    ['move_file', { from: 'a.md', to: '/home/agent/a.md' }],
    ['delete_file', { path: 'old/' }],
  ].flatMap(([name, input, is_error], id) => [
    replied(`c${id}`, { tool_calls: [{ id, name, arguments: JSON.stringify(input) }] }),
    step('tool_finished', { tool_call_id: id, name, output: '', is_error }),
  ]);
  const painted = step('subtask_completed', { result: 'The image is saved as media/x/1.png' });
  expect(madeFiles(timelineOf(...uses, painted).entries).map(({ path }) => path)).toEqual([
    'older.md',
    '~/a.md',
    'media/x/1.png',
  ]);
});

const BUSY = [
  plan('a'),
  step('subtask_started', { subtask_id: 'a' }),
  requested('c1'),
  delta('c1', 'Rea'),
  calls('read_file'),
  step('question_asked', { question_id: 'q1' }),
  delta('c2', 'Hm', CRITIC),
  status('cancelled', 'working'),
];

test('an execution that has ended leaves nothing busy or asking', () => {
  const { entries, questions } = timelineOf(...BUSY);
  expect([...entries.values()].filter(({ kind }) => kind === 'tool' || kind === 'message')).toMatchObject([
    { state: 'unfinished' },
  ]);
  expect(questions).toEqual([]);
  expect(statesOf(...BUSY)).toEqual(['stopped']);
});

test('steps that were seen before change nothing', () => {
  const timeline = timelineOf(...BUSY);
  expect(fold(timeline, numbered(BUSY).slice(0, 3))).toEqual(timeline);
});

test('batching makes no difference, and an earlier timeline is never changed', () => {
  const property = fc.property(fc.array(fc.constantFrom(...BUSY), { maxLength: 30 }), fc.nat(30), (drawn, cut) => {
    const events = numbered(drawn);
    const earlier = fold(EMPTY_TIMELINE, events.slice(0, cut));
    expect(fold(earlier, events.slice(cut))).toEqual(timelineOf(...drawn));
    expect(earlier).toEqual(timelineOf(...drawn.slice(0, cut)));
  });
  fc.assert(property, { seed: 1 });
});
