import { setImmediate as settled } from 'node:timers/promises';
import { Turns } from './turns.js';

/** A turn is named by its account's letter and a number, and runs until it is ended. */
function twoThreads() {
  const [turns, begun, ends] = [new Turns(2), [], {}];
  const ask = (name, isLong = false, waitMs = 5000) =>
    turns.take({ accountId: name[0], isLong }, Date.now() + waitMs, () => {
      begun.push(name);
      return new Promise((resolve) => (ends[name] = resolve));
    });
  const end = async (...names) => {
    for (const name of names) await settled().then(() => ends[name]());
    await settled();
  };
  return { ask, end, begun };
}

it('gives an account its turn before those that have just had one', async () => {
  const { ask, end, begun } = twoThreads();
  for (const name of ['a1', 'a2', 'b1', 'b2', 'c1']) void ask(name);
  await end('a1', 'b1', 'c1', 'a2', 'b2');
  expect(begun).toEqual(['a1', 'b1', 'c1', 'a2', 'b2']);
});

it('keeps a thread from long texts, and forgets one that gave up waiting', async () => {
  const { ask, end, begun } = twoThreads();
  for (const name of ['a1', 'b1']) void ask(name, true);
  await expect(ask('c1', true, 1)).rejects.toThrow(/busy/);
  void ask('d1');
  await end('d1', 'a1', 'b1');
  expect(begun).toEqual(['a1', 'd1', 'b1']);
});
