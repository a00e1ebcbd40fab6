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

  inFull('fifty workforces, one of them large, stay readable and can be searched', async () => {
    const { api } = owner;
    const { Editor } = team.agents;
    const { agent_ids } = team.workforce;
    const more = [];
    for (const name of ['Analyst', 'Designer', 'Tester', 'Translator', 'Archivist', 'Lawyer', 'Planner', 'Critic'])
      more.push((await api.agents.create({ name, provider_id: Editor.provider_id, model: Editor.model })).id);
    const desks = [];
    for (let at = 0; at < 47; at++)
      desks.push(
        await api.workforces.create({
          name: `Desk ${at + 1}`,
          leader_id: Editor.id,
          agent_ids: [...agent_ids, ...more.slice(0, [8, 3, 1][at] ?? 0)],
        }),
      );
    team.script.asks = true;
    const started = [];
    for (const desk of desks.slice(0, 4)) started.push(await start(`Sum up the week of ${desk.name}.`, desk));
    await visit.go('/floor', 'Floor');
    for (const { name } of desks.slice(0, 4)) await seat('Writer', name).getByText('Who will read it?').waitFor();
    await room('Desk 1')
      .getByText(/At rest: .*Critic/)
      .waitFor();
    await visit.inspect('floor-crowded');
    await visit.page.getByLabel('Search workforces and agents').fill('lawyer');
    await room('Desk 2').waitFor({ state: 'detached' });
    await room('Desk 1').waitFor();
    for (const { id } of started) await api.executions.cancel({ id });
  });
}
