import { MAX_BODY_BYTES, methodsOf, pathFields, statusOf, takesJson } from '#lib/contracts';
import { randomUUID } from 'node:crypto';
import { ODD_FILES, sampleOf, WRONG_BODIES, wrongValues } from './malformed.js';
import { OddSender } from './odd-sender.js';
import { itForEach } from './part.js';
import { expectAccepted, validInput } from './valid-input.js';

export function malformedCases(world, { services, where }) {
  const AT_ONCE = 16;
  const TEST_LIMIT_MS = 180_000;

  /** Says what is wrong with an answer, with the logged cause of a 500. */
  function faultOf(name, { status, body }, isRight) {
    const isExplained = status < 400 || (body.error && statusOf(body.code) === status && body.meta?.request_id);
    if (isRight(status) && isExplained) return [];
    const isCause = (line) => line.includes(body.meta?.request_id) && line.includes('"err"');
    const cause = world.stack.logs().split('\n').find(isCause);
    return [`${name}: ${status} ${body.error ?? ''} ${cause ? JSON.parse(cause).err.message : ''}`.trim()];
  }

  const isRefusal = (status) => status >= 400 && status < 500;

  describe('a wrong value gets a 4xx, and an odd one that the declaration allows never gets a 500', () => {
    itForEach(
      where(({ input, protocol }) => !protocol && Object.keys(input.shape).length > 0, 5),
      async (operation) => {
        const caller = world.callerOf(operation);
        const valid = await validInput(operation, caller);
        const cases = wrongValues(operation);
        const [allowed, refused] = [[], []];
        for (const each of cases) (each.isAllowed(valid) ? allowed : refused).push(each);
        // What is refused reaches no handler, so less of it is sent.
        const [odd, wrong] = [sampleOf(allowed, 7), sampleOf(refused, 11)];
        const faults = [];

        for (let at = 0; at < wrong.length; at += AT_ONCE) {
          const tried = wrong
            .slice(at, at + AT_ONCE)
            .map(async ({ name, change }) => faultOf(name, await caller.send(operation, change(valid)), isRefusal));
          faults.push(...(await Promise.all(tried)).flat());
        }
        if (operation.guests)
          for (const { name, change } of odd)
            faults.push(...faultOf(name, await world.send(undefined, operation, change(valid)), (code) => code < 500));
        const sender = new OddSender(operation, caller, valid);
        for (const { name, change } of odd)
          for (const answer of await sender.send(change))
            faults.push(...faultOf(name, answer, (status) => status < 500));

        expect(faults).toEqual([]);
        // So each refusal was for its one changed value.
        expectAccepted(operation, await caller.send(operation, await sender.unusedInput()));
        // A sample need not have the release that follows in the table.
        if (operation.id === 'killSwitches.engage') await caller.client.killSwitches.release();
        if (operation.id === 'killSwitches.engageSystem') await caller.client.killSwitches.releaseSystem();
      },
      TEST_LIMIT_MS,
    );
  });

  describe('a body that is no JSON object of known fields gets the status for its fault', () => {
    // One reader of bodies serves them all.
    itForEach(where(takesJson, 9), async (operation) => {
      const caller = world.callerOf(operation);
      const valid = await validInput(operation, caller);
      const tried = WRONG_BODIES.map(async ([name, expected, changes]) =>
        faultOf(name, await caller.send(operation, valid, changes), (status) => status === expected),
      );
      expect((await Promise.all(tried)).flat()).toEqual([]);
    });
  });

  describe('a body that is not parsed never gets a 500, and one byte too many gets a 413 that names the limit', () => {
    itForEach(
      where(({ upload, signed }) => upload || signed, 2),
      async (operation) => {
        const caller = world.callerOf(operation);
        const faults = [];
        for (const [name, body] of ODD_FILES) {
          const answer = await caller.send(operation, await validInput(operation, caller), { body });
          faults.push(...faultOf(name, answer, (status) => status < 500));
        }
        expect(faults).toEqual([]);

        const limit = operation.upload?.maxBytes ?? MAX_BODY_BYTES;
        const body = Buffer.alloc(limit + 1);
        const answer = await caller.send(operation, await validInput(operation, caller), { body });
        expect([answer.status, answer.body.error]).toEqual([413, expect.stringContaining(String(limit))]);
      },
      TEST_LIMIT_MS,
    );
  });

  describe('a protocol never answers a made-up path or an odd body with a 500', () => {
    itForEach(
      where(({ protocol }) => protocol),
      async (operation) => {
        const input = Object.fromEntries(pathFields(operation.path).map((name) => [name, randomUUID()]));
        const headers = { 'content-type': 'application/x-www-form-urlencoded' };
        for (const method of methodsOf(operation))
          for (const [name, body] of ['POST', 'PUT', 'PATCH'].includes(method) ? ODD_FILES : [['no body']]) {
            const { status } = await world.callerOf(operation).send({ ...operation, method }, input, { headers, body });
            expect([method, name, status < 500]).toEqual([method, name, true]);
          }
      },
    );
  });

  describe('a download is an attachment of the declared type', () => {
    itForEach(
      where(({ download }) => download),
      async (operation) => {
        const caller = world.callerOf(operation);
        const { headers } = await caller.send(operation, await validInput(operation, caller));
        expect(headers).toMatchObject({
          'content-type': operation.download,
          'content-disposition': expect.stringMatching(/^attachment; filename="/),
        });
      },
    );
  });

  describe('an Idempotency-Key that is empty or too long gets a 422', () => {
    itForEach(
      where(({ idempotent }) => idempotent),
      async (operation) => {
        const caller = world.callerOf(operation);
        const valid = await validInput(operation, caller);
        for (const key of ['', 'k'.repeat(256)]) {
          const { status, body } = await caller.send(operation, valid, { headers: { 'idempotency-key': key } });
          expect([status, body.details]).toMatchObject([422, [{ field: 'Idempotency-Key' }]]);
        }
      },
    );
  });

  it('has cost no process its life', () => {
    for (const name of services)
      expect([name, world.stack.logs(name).match(/"msg":"Started"/g).length]).toEqual([name, 1]);
  });
}
