import { EMPTY_SCENE, fold, sceneOf } from './scene.js';
import { roomOf } from './seats.js';
import { followedOf, roomsOf } from './rooms.js';

let seq = 0;
const step = (thread, agent, type, data = {}) => ({ seq: ++seq, thread, agent, type, data });
const delta = (thread, agent, call_id, text) => ({ type: 'token_delta', thread, agent, data: { call_id, text } });
const TEAM = { leader: 'Lead', names: ['Ada', 'Bo', 'Lead'] };
const room = (events, execution = { status: 'running' }) =>
  roomOf(TEAM, [{ execution, scene: fold(EMPTY_SCENE, events) }]);
const seat = (events, name, execution) => room(events, execution).seats.find((each) => each.name === name);
const started = () => [
  step('s', 'Ada', 'thread_opened', { kind: 'subtask' }),
  step('s', 'Ada', 'subtask_started', { title: 'Draft' }),
];

test('a consultation draws a line beside the hand-over, until it is answered', () => {
  const asked = [...started(), step('s', 'Ada', 'peer_asked', { tool_call_id: 'q', peer: 'Bo', question: 'Why?' })];
  const handoff = { kind: 'handoff', from: 'Lead', to: 'Ada' };
  expect(room(asked).lines).toEqual([{ kind: 'consult', from: 'Ada', to: 'Bo' }, handoff]);
  const answered = [...asked, step('p', 'Bo', 'peer_answered', { tool_call_id: 'q', text: 'Because.' })];
  expect(room(answered).lines).toEqual([handoff]);
  expect(room(answered).seats.map(({ name, state }) => `${name} ${state}`)).toEqual([
    'Lead idle',
    'Ada thinking',
    'Bo idle',
  ]);
});

test('a delta counts if it is early, and not if it is late', () => {
  const early = [
    delta('s', 'Ada', 'c', 'Hel'),
    step('s', 'Ada', 'model_requested', { call_id: 'c' }),
    delta('s', 'Ada', 'c', 'lo'),
  ];
  expect(seat(early, 'Ada')).toMatchObject({ state: 'speaking', text: 'Hello' });
  const replied = [...early, step('s', 'Ada', 'model_replied', { call_id: 'c', text: 'Hello.', tool_calls: [] })];
  expect(seat([...replied, delta('s', 'Ada', 'c', '.')], 'Ada')).toMatchObject({ state: 'thinking', text: 'Hello.' });
  const ended = [...replied, step('s', 'Ada', 'subtask_completed', { result: 'Done.' }), delta('s', 'Ada', 'c', '.')];
  expect(seat(ended, 'Ada').state).toBe('idle');
});

test('a log that is joined part-way shows what is done now, even by someone who has left the team', () => {
  const tool_calls = [
    { id: 't', arguments: '{"path":"a.md"}' },
    { id: 'u', arguments: '{"pa' },
  ];
  const events = [
    step('s', 'Cy', 'model_replied', { text: '', tool_calls }),
    step('s', 'Cy', 'tool_started', { tool_call_id: 't', name: 'read_file' }),
  ];
  expect(seat(events, 'Cy')).toMatchObject({ state: 'tool', object: 'read_file', text: 'a.md' });
});

test('those who have waited since before the steps that are read still wait, and keep their lines', () => {
  const open = sceneOf([
    { thread: 'a', agent: 'Ada', kind: 'subtask', title: 'Draft', waiting_for: 'approval', tool: 'git_push' },
    { thread: 'b', agent: 'Bo', kind: 'subtask', waiting_for: 'peer', question: { id: 'q', text: '?', peer: 'Lead' } },
  ]);
  const after = (...events) => roomOf(TEAM, [{ execution: { status: 'running' }, scene: fold(open, events) }]);
  expect(after().seats[1]).toMatchObject({ state: 'person', job: 'Draft', text: 'May I use git_push?' });
  expect(after().lines.map(({ from, to }) => `${from} ${to}`)).toEqual(['Lead Ada', 'Bo Lead', 'Lead Bo']);
  expect(after(step('p', 'Lead', 'peer_answered', { tool_call_id: 'q', text: '!' })).seats[2].state).toBe('thinking');
});

test('of two executions, the one that waits for a person is shown', () => {
  const scenes = [[delta('s', 'Ada', 'c', 'Hm')], [step('s', 'Ada', 'question_asked', { question: 'Which?' })]];
  const { seats } = roomOf(
    TEAM,
    scenes.map((events) => ({ execution: { status: 'running' }, scene: fold(EMPTY_SCENE, events) })),
  );
  expect(seats[1]).toMatchObject({ state: 'person', text: 'Which?', others: 1 });
});

test('nobody looks busy after a halt or the end', () => {
  expect(room(started(), { status: 'halted' })).toMatchObject({ lines: [], seats: [{}, { state: 'halted' }, {}] });
  expect(room(started(), { status: 'failed', error: 'No.' }).seats.map(({ state }) => state)).toEqual([
    'failed',
    'idle',
    'idle',
  ]);
});

test('a scene does not grow with what is said', () => {
  const { text } = seat(
    Array.from({ length: 5000 }, (_, at) => delta('s', 'Ada', 'c', `${at} `)),
    'Ada',
  );
  expect(text).toMatch(/^.{400,1200}$/);
  expect(text).toMatch(/4999 $/);
});

test('a crowded workforce leaves places on the socket for the others, and halted ones come last', () => {
  const run = (id, workforce_id, status = 'running') => ({ id, workforce_id, status });
  const { busy } = roomsOf(
    [],
    [run('h', 'z', 'halted'), ...['a1', 'a2', 'a3'].map((id) => run(id, 'a')), run('b1', 'b')],
  );
  expect(busy.map(({ id }) => id)).toEqual(['a', 'b', 'z']);
  expect([...followedOf(busy, 4)]).toEqual(['a1', 'b1', 'h', 'a2']);
});
