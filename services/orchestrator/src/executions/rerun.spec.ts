import { api } from '#lib/contracts';
import { calling, planning, sized } from '#lib/testing';
import { Rig } from '../../test/rig.js';
import { CALL_COST, outcome, Run } from '../../test/tenant.js';

const rig = Rig.forFile();
const rerun = async (run, input) => new Run(run.owner, (await run.do('rerun', input)).id);

test('it keeps what came before the step, pays only for the rest, and leaves the first as it was', async () => {
  const { run, asks, owner, agents } = await rig.run();
  const first = await run.completes();
  const steps = await run.steps();
  const { seq } = steps.find(({ data }) => data.kind === 'synthesis');
  await owner.call(api.agents.update, { id: agents.Lead.id, instructions: 'You now write in verse.' });

  const again = await rerun(run, { from_seq: seq, guidance: 'Shorter.' });
  expect(await again.completes()).toMatchObject({
    origin: { kind: 'rerun', id: run.id },
    credits_charged: 2 * CALL_COST,
  });
  expect(asks.slice(4).map(({ kind }) => kind)).toEqual(['synthesis', 'review']);
  expect(JSON.stringify(asks[4].messages)).toMatch(/in verse.*Result of work.*Shorter\./);
  expect((await again.steps()).slice(0, seq - 1)).toEqual(steps.slice(0, seq - 1));
  expect((await again.do('receipt')).model_calls).toHaveLength(2);
  expect((await again.ledger()).filter(({ kind }) => kind === 'charge')).toHaveLength(2);
  expect([await run.do('get'), await run.steps()]).toEqual([first, steps]);
});

test('from any step at all, it reaches the same end, with each subtask done once and no hold left', async () => {
  const script = ({ kind, subtask, round }) => {
    if (kind === 'plan') return planning(['a', 'Writer'], ['b', 'Lead', 'a']);
    if (subtask === 'a' && round === 0) return calling('write_file', { path: 'a.md', content: 'text' });
    if (subtask === 'b' && round === 0) return calling('ask_peer', { agent: 'Writer', question: 'Where?' });
  };
  const { run, owner } = await rig.run(script, { agents: ['Lead', 'Writer', 'Editor'] });
  await run.completes();
  await rig.setCredits(owner, 100_000);

  let charged = 0;
  const steps = await run.steps();
  const lastOfEachType = new Map(steps.map((step) => [step.type, step])).values();
  for (const { seq } of sized(lastOfEachType, steps)) {
    const again = await rerun(run, { from_seq: seq });
    const { result, credits_charged } = await again.completes();
    const outcomes = (await again.steps()).filter(({ type }) => /^(opinion_given|subtask_.*|completed)$/.test(type));
    expect([seq, result, outcomes.length]).toEqual([seq, 'The final result.', 7]);
    charged += credits_charged;
  }
  expect(await owner.balance()).toEqual({ available: 100_000 - charged, held: 0 });
}, 180_000);

test("its receipt has a person's verdict on a call that the copy left without a result, and no other copied call", async () => {
  const script = ({ kind, round }) =>
    kind === 'subtask' && round < 2 ? calling('append_file', { path: `${round}.txt`, content: 'Once.' }) : undefined;
  const { run, owner } = await rig.run(script, { agents: [{ name: 'Lead', tools: ['append_file'] }] });
  await run.completes();
  const { seq } = (await run.steps()).findLast(
    ({ type, data }) => type === 'tool_finished' && data.name === 'append_file',
  );
  const again = await rerun(run, { from_seq: seq });
  await again.reaches({ waiting_for: 'tool_outcome' });
  await again.do('answer', { outcome: 'happened', answer: 'I looked.' });
  await again.completes();
  expect((await again.do('receipt')).tool_calls.filter(({ name }) => name === 'append_file')).toMatchObject([
    { outcome: 'unknown', resolution: { by: owner.user.id, outcome: 'happened', note: 'I looked.' } },
  ]);
});

test('one that failed on its limit goes on under the limits of today', async () => {
  const { run, owner, id, asks } = await rig.run(undefined, { limits: { max_rounds: 2 } });
  await run.ends('failed');
  await owner.call(api.workforces.update, { id, limits: {} });
  await (await rerun(run, { from_seq: (await run.steps()).length })).completes();
  expect(asks.map(({ kind }) => kind)).toEqual(['plan', 'subtask', 'synthesis', 'review']);
});

test('whoever could not approve or guide an execution cannot run it again', async () => {
  const { run, owner } = await rig.run();
  await run.completes();
  const role = await owner.call(api.roles.create, {
    name: 'Runner',
    permissions: ['workforce:execute', 'execution:read'],
  });
  const theirs = new Run(await rig.colleagueOf(owner, role), run.id);
  expect(await outcome(theirs.do('rerun', { from_seq: 1 }))).toMatch(/^403 .*execution:update/);
});

test('a step that is not there, and an agent who has left, are refused by name', async () => {
  const { run, owner, id } = await rig.run(undefined, { agents: ['Lead', 'Writer'] });
  await run.completes();
  expect(await outcome(run.do('rerun', { from_seq: 5000 }))).toMatch(/^422 .*from_seq/);
  await owner.call(api.workforces.update, { id, agent_ids: [] });
  expect(await outcome(run.do('rerun', { from_seq: 1 }))).toMatch(/^409 Writer has left/);
});
