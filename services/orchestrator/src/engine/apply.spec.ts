import { apply } from './apply.js';
import { initialState } from './state.js';

const USAGE = { input_tokens: 1, output_tokens: 1, estimated: false };
const DATA = {
  thread_opened: { kind: 'subtask', subject: null },
  model_requested: { call_id: 'call', held: 0, max_tokens: 0 },
  model_replied: { text: '', tool_calls: [], usage: USAGE, cost: 0 },
  model_failed: { cause: 'lost', usage: null, cost: 0 },
};

/** The seconds that have been used after steps given as `[second, thread, type]`. */
function secondsAfter(...events) {
  const opened = ['a', 'b'].map((thread) => [0, thread, 'thread_opened']);
  const steps = [...opened, ...events].map(([second, thread, type], index) => ({
    seq: index + 1,
    created_at: new Date(second * 1000),
    thread,
    agent: 'Lead',
    type,
    data: DATA[type],
  }));
  const { spent, spentBy } = steps.reduce(apply, initialState({ team: {} }));
  return [spent.ms / 1000, spentBy.get('Lead').ms / 1000];
}

const asks = (second, thread) => [second, thread, 'model_requested'];
const hears = (second, thread) => [second, thread, 'model_replied'];

test('calls in parallel count once, and calls in a row add up', () => {
  expect(
    secondsAfter(asks(0, 'a'), asks(1, 'b'), hears(3, 'b'), hears(10, 'a'), asks(10, 'b'), hears(15, 'b')),
  ).toEqual([15, 15]);
});

test('an outage uses no time, between calls or in one', () => {
  const lost = [90_000, 'a', 'model_failed'];
  expect(
    secondsAfter(asks(0, 'a'), hears(2, 'a'), asks(5000, 'a'), lost, asks(90_001, 'a'), hears(90_004, 'a')),
  ).toEqual([5, 5]);
});
