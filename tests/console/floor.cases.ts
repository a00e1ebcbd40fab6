import { inFull } from '#lib/testing';
import { ANSWER, newTeam, QUESTION } from './floor-team.js';

export default function cases(visit) {
  let owner, team;
  const room = (name) => visit.page.getByRole('region', { name, exact: true });
  const seat = (name, of = 'Newsroom') =>
    room(of)
      .getByRole('listitem')
      .filter({ has: visit.page.getByText(name, { exact: true }) });
  const start = (objective, { id } = team.workforce) => owner.api.executions.start({ id, objective });

  beforeAll(async () => {
    owner = await visit.newOwner();
    team = await newTeam(visit.model, owner.api);
    await owner.api.workforces.create({
      name: 'Fact desk',
      leader_id: team.agents.Researcher.id,
      agent_ids: [team.agents.Editor.id],
    });
    await visit.enter(owner, '/floor');
  });
  afterAll(() => team && (team.script.dawdles = false));

  test('a room opens by itself, in which an agent speaks and a line shows who consults whom', async () => {
    const { page } = visit;
    await page.getByRole('heading', { name: 'Newsroom', level: 3 }).waitFor();
    team.script.dawdles = true;
    const { id } = await start('Write a one-page brief on key rotation.');

    await room('Newsroom')
      .getByRole('img', { name: 'Writer consults Researcher. Editor hands a subtask to Writer.' })
      .waitFor();
    await seat('Writer').getByText(QUESTION).waitFor();
    await seat('Researcher').getByText(ANSWER).waitFor();
    await seat('Researcher').getByText('Speaking').waitFor();
    await visit.inspect('floor');

    team.script.dawdles = false;
    await room('Newsroom').getByRole('img', { name: 'Nobody is consulting' }).waitFor();
    expect(await page.getByRole('link', { name: 'Completed' }).getAttribute('href')).toBe(`/executions/${id}`);
  });

  inFull('a room holds several executions, and shows who waits for a person and what is halted', async () => {
    team.script.asks = true;
    const waiting = [await start('Draft the release notes.'), await start('Draft the changelog.')];
    const { workforce, agents } = team;
    const strict = await owner.api.workforces.create({
      name: 'Legal review',
      leader_id: agents.Editor.id,
      agent_ids: workforce.agent_ids,
      approval: 'manual',
    });
    const planned = await start('Check the terms of service.', strict);
    await seat('Writer').getByText('Draft the brief, and 1 more').waitFor();
    await seat('Writer').getByText('Who will read it?').waitFor();
    await seat('Editor', 'Legal review').getByText('Waiting for a person').waitFor();
    await visit.inspect('floor-waiting');

    for (const { id } of waiting) await owner.api.executions.halt({ id });
    await seat('Writer').getByText('Halted').waitFor();
    await room('Legal review').getByRole('link', { name: planned.objective }).click();
    await visit.heading(planned.objective).waitFor();
    for (const { id } of [...waiting, planned]) await owner.api.executions.cancel({ id });
  });
}
