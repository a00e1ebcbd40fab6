import { createClient } from '#lib/client';
import { completing, eventually, Gate, inFull, planning, ScriptedModel } from '#lib/testing';
import { randomUUID } from 'node:crypto';
import { LIMIT_MS, register, whenEnded } from './setup.js';
import { socketReader, streamReader } from './readers.js';

export function liveCases(stack) {
  const MB = 1_000_000;

  let model, replica, urls, owner;
  beforeAll(async () => {
    model = await ScriptedModel.start();
    const NODE_OPTIONS = `--expose-gc --import=${new URL('report-memory.js', import.meta.url)}`;
    replica = await stack.addReplica('gateway', { NODE_OPTIONS });
    urls = [stack.url, `http://127.0.0.1:${replica.port}`];
    owner = await register(stack);
  }, LIMIT_MS);
  afterAll(() => model?.stop());

  /** Starts an execution whose model says nothing until `begin` is called. */
  async function start(script = () => undefined) {
    const { client } = owner;
    const gate = new Gate();
    const { url } = model.endpoint((ask) => gate.opened.then(() => script(ask)));
    const name = randomUUID();
    const models = [{ id: 'small' }];
    const provider = await client.providers.create({ name, type: 'openai-compatible', base_url: url, models });
    const agent = await client.agents.create({ name, provider_id: provider.id, model: 'small' });
    const workforce = await client.workforces.create({ name, leader_id: agent.id, approval: 'auto' });
    const { id } = await client.executions.start({ id: workforce.id, objective: 'Do the work.' });
    return { id, begin: gate.open };
  }

  /** The log as its pages have it. */
  async function storedOf({ id }) {
    const steps = [];
    for (let after; after !== null;) {
      const page = await owner.client.executions.events({ id, after, per_page: 20 });
      steps.push(...page.items);
      after = page.next;
    }
    return steps;
  }

  const stepsIn = (events) => events.filter(({ seq }) => seq);
  const textIn = (events) => events.flatMap(({ type, data }) => (type === 'token_delta' ? data.text : [])).join('');

  /** The planner speaks, and holds its reply open until `gate` opens. */
  const speaking = (text, gate) => (ask) =>
    ask.kind === 'plan' ? { ...planning(['work', ask.agent]), text, stall: gate?.opened } : undefined;

  async function heldBytes() {
    const reports = () => [...stack.logs(replica).matchAll(/"held_bytes":(\d+)/g)];
    const before = reports().length;
    await stack.killService(replica, 'SIGUSR2');
    return eventually(() => Number(reports()[before][1]));
  }

  describe.each([
    ['an event stream', (client) => client, streamReader],
    ['a WebSocket', (client) => client.live, socketReader],
  ])('over %s', (protocol, followerOf, openReader) => {
    const at = (baseUrl, token = owner.access_token) => followerOf(createClient({ baseUrl, token }));

    /** Resolves once the first step has come. */
    async function watch(follower, { id }, options = {}) {
      const watching = { events: [], connections: [] };
      const onConnection = (connected) => watching.connections.push(connected);
      const events = follower.follow(id, { onConnection, ...options });
      watching.events.push((await events.next()).value);
      watching.ended = (async () => {
        for await (const event of events) watching.events.push(event);
      })();
      return watching;
    }

    it('either replica sends every step and token delta, of each execution its own', async () => {
      const runs = [await start(speaking('One 🙂\n\ndata: x')), await start(speaking('Two'))];
      const watches = await Promise.all(
        urls.map((url) => at(url)).map((follower) => Promise.all(runs.map((run) => watch(follower, run)))),
      );
      for (const run of runs) run.begin();
      await Promise.all(watches.flat().map(({ ended }) => ended));

      const stored = await Promise.all(runs.map(storedOf));
      for (const ofReplica of watches) {
        expect(ofReplica.map(({ events }) => stepsIn(events))).toEqual(stored);
        expect(ofReplica.map(({ events }) => textIn(events))).toEqual([
          'One 🙂\n\ndata: xThe final result.',
          'TwoThe final result.',
        ]);
        expect(ofReplica.map(({ connections }) => connections)).toEqual([[true], [true]]);
      }
    });

    it('a reader that leaves one replica goes on at the other, missing and repeating nothing', async () => {
      const run = await start();
      const seen = [];
      run.begin();
      for (let turn = 0, hasEnded = false; !hasEnded; turn++) {
        hasEnded = true;
        for await (const event of at(urls[turn % 2]).follow(run.id, { after: seen.at(-1)?.seq })) {
          if (!event.seq) continue;
          seen.push(event);
          hasEnded = false;
          break;
        }
      }
      expect(seen.length).toBeGreaterThan(8);
      expect(seen).toEqual(await storedOf(run));
    });

    it(
      'the client outlasts a SIGKILL of its gateway, missing and repeating nothing',
      async () => {
        const gate = new Gate();
        const run = await start(speaking('Before the crash.', gate));
        const { events, connections, ended } = await watch(at(urls[1]), run);
        run.begin();
        await eventually(() => expect(textIn(events)).toBe('Before the crash.'));

        await stack.killService(replica, 'SIGKILL');
        gate.open();
        await ended;
        expect([connections[0], connections[1], connections.at(-1)]).toEqual([true, false, true]);
        expect(stepsIn(events)).toEqual(await storedOf(run));
        expect(await whenEnded(owner.client, run)).toMatchObject({ status: 'completed' });
      },
      LIMIT_MS,
    );

    it("another account's execution is refused like one that never was", async () => {
      const run = await start();
      const stranger = await register(stack);
      for (const url of urls)
        for (const id of [run.id, randomUUID()])
          await expect(at(url, stranger.access_token).follow(id).next()).rejects.toMatchObject({
            status: 404,
            message: 'There is no such execution.',
          });
      run.begin();
    });

    it('a credential that is revoked at one replica ends the following at the other', async () => {
      const run = await start();
      const { id, token } = await owner.client.tokens.create({ name: randomUUID(), scopes: ['execution:read'] });
      const { ended } = await watch(at(urls[1], token), run);
      await Promise.all([expect(ended).rejects.toMatchObject({ status: 401 }), owner.client.tokens.revoke({ id })]);
      run.begin();
    });

    inFull(
      "readers that stop reading do not grow the gateway's memory, and catch up later",
      async () => {
        const [READERS, SUBTASKS, TEXT] = [4, 25, 'x'.repeat(0.8 * MB)];
        const inSequence = (agent) =>
          Array.from({ length: SUBTASKS }, (_, index) => [`s${index}`, agent, ...(index ? [`s${index - 1}`] : [])]);
        const run = await start(({ kind, agent }) => {
          if (kind === 'plan') return planning(...inSequence(agent));
          if (kind === 'subtask') return { ...completing('Done.'), text: TEXT };
        });
        const readers = [];
        while (readers.length < READERS) readers.push(await openReader(urls[1], owner.access_token, run.id));
        for (const reader of readers) reader.pause();
        const before = await heldBytes();

        run.begin();
        expect(await whenEnded(owner.client, run)).toMatchObject({ status: 'completed' });
        const grown = (await heldBytes()) - before;
        const stored = (await storedOf(run)).map((step) => ({ seq: step.seq, size: JSON.stringify(step).length }));
        expect(stored.reduce((sum, { size }) => sum + size, 0)).toBeGreaterThan(20 * MB);
        if (process.env.TEST_LOG) console.log(`Over ${protocol}: ${grown / READERS / MB} MB held for each reader`);
        // Each was due 20 MB of steps and 20 MB of deltas. One page, of at most 8 MiB, may wait for it.
        expect(grown / READERS).toBeLessThan(12 * MB);

        for (const reader of readers) {
          expect(await reader.finish()).toEqual(stored.map(({ seq }) => seq));
          reader.close();
        }
      },
      LIMIT_MS,
    );
  });
}
