import { jest } from '@jest/globals';
import { Places } from './places.js';

beforeEach(() => void jest.useFakeTimers());
afterEach(() => void jest.useRealTimers());

describe('waiting for a place', () => {
  it('goes in order, and lets nobody past the limit', async () => {
    const places = new Places(1, 'things');
    const leave = places.take('a');
    const [first, second] = [places.takeInTurn('a'), places.takeInTurn('a')];
    await places.takeInTurn('b');
    leave();
    expect(() => places.take('a')).toThrow('1 things');
    (await first)();
    (await second)();
    places.take('a');
  });

  it('is bounded in number and in time', async () => {
    const places = new Places(1, 'things');
    const leave = places.take('a');
    const waiting = Promise.allSettled(Array.from({ length: 256 }, () => places.takeInTurn('a')));
    await expect(places.takeInTurn('a')).rejects.toMatchObject({ code: 'RATE_LIMITED' });
    jest.advanceTimersByTime(20_000);
    expect(new Set((await waiting).map(({ reason }) => reason?.code))).toEqual(new Set(['RATE_LIMITED']));
    leave();
    places.take('a');
  });
});
