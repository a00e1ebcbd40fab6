import { eventually, inFull } from '#lib/testing';
import { newTeam } from './floor-team.js';

export default function cases(visit) {
  let api, id, page, button, dialog, choose;
  const column = (name) => page.getByRole('region', { name, exact: true });
  const cardIn = (name, title) => column(name).getByRole('button', { name: title, exact: true });
  const announced = (text) => page.getByText(text).waitFor({ state: 'attached' });
  const middleOf = async (locator) => {
    const { x, y, width, height } = await locator.boundingBox();
    return { x: x + width / 2, y: y + height / 2 };
  };
  async function add(title) {
    await api.tasks.create({ id, title });
    await cardIn('Open', title).waitFor();
  }

  beforeAll(async () => {
    ({ page, button, dialog, choose } = visit);
    const owner = await visit.newOwner();
    ({ api } = owner);
    ({ id } = (await newTeam(visit.model, api)).workforce);
    await api.tasks.create({
      id,
      title: 'Translate the handbook',
      priority: 'high',
      acceptance_criteria: ['It is in French.'],
    });
    const stuck = await api.tasks.create({ id, title: 'Publish the price list' });
    await api.tasks.move({ id: stuck.id, status: 'blocked', reason: 'The prices are not agreed.' });
    await visit.enter(owner, `/board?workforce=${id}`);
  });

  test('a card goes from open to done: by keyboard to To do, with a reason, and then in autonomous mode', async () => {
    const title = 'Write the release notes';
    await button('New task').click();
    await page.getByLabel('Title').fill(title);
    await page.keyboard.press('Enter');
    await button(`Drag ${title}`).press('Space');
    await announced('over Open, where it is now.');
    await page.keyboard.press('ArrowRight');
    await announced('Over To do.');
    await page.keyboard.press('Space');
    await page.getByLabel('Reason').fill('The release is on Friday.');
    await page.keyboard.press('Enter');
    await cardIn('To do', title).and(page.locator(':focus')).waitFor();
    await visit.inspect('board');

    await page.getByRole('switch', { name: 'Autonomous' }).click();
    await button('Switch on').click();
    await cardIn('Done', title).click();
    await dialog().getByText('The result passed review.').waitFor();
    expect(await dialog().getByRole('list', { name: 'History' }).innerText()).toMatch(
      /You added it to Open.*You moved it to To do\s+The release is on Friday.*The scheduler moved it to In progress.*to Done/s,
    );
    await visit.inspect('board-task');
    await button('Close').click();
  });

  inFull('the pace is set, and the mode switched off', async () => {
    await button('Set the pace').click();
    await page.getByLabel('Minutes between starts').fill('90');
    await button('Save').click();
    await page.getByText('every 90 minutes').waitFor();
    await page.getByRole('switch', { name: 'Autonomous' }).click();
    await page.getByText('Tasks run only by hand').waitFor();
    expect(await api.board.get({ id })).toMatchObject({ autonomous: false, interval_minutes: 90 });
  });

  inFull('a card that the mouse drops on In progress is run', async () => {
    await add('Check the links');
    await cardIn('Open', 'Check the links').hover();
    await page.mouse.down();
    const { x, y } = await middleOf(column('In progress'));
    await page.mouse.move(x, y, { steps: 5 });
    await announced('Over In progress.');
    await page.mouse.up();
    await dialog().getByText('Run “Check the links” now?').waitFor();
    await page.keyboard.press('Tab');
    await page.keyboard.press('Enter');
    await cardIn('Done', 'Check the links').waitFor();
  });

  inFull('a finger holds a card, and then moves it', async () => {
    await add('Sort the archive');
    const device = await visit.context.newCDPSession(page);
    const touch = (type, ...touchPoints) => device.send('Input.dispatchTouchEvent', { type, touchPoints });
    await touch('touchStart', await middleOf(cardIn('Open', 'Sort the archive')));
    await announced('Holding Sort the archive');
    await touch('touchMove', await middleOf(column('Done')));
    await announced('Over Done.');
    await touch('touchEnd');
    await page.getByLabel('Reason').press('Enter');
    await cardIn('Done', 'Sort the archive').waitFor();
    await device.detach();
  });

  inFull('the leader fills the backlog, and a card is edited, moved by its menu and removed', async () => {
    await button('Fill the backlog').click();
    await page.getByLabel('Goal').fill('Get the handbook ready.');
    await visit.inspect('board-fill');
    await button('Propose tasks').click();
    await choose('Index the handbook', 'Edit');
    await dialog().getByLabel('Acceptance criteria').fill('It is sorted.\n\nIt is short.');
    await page.getByLabel('Priority').selectOption('urgent');
    await visit.inspect('board-edit');
    await button('Save').click();
    await column('Open').getByText('Urgent').waitFor();
    await choose('Index the handbook', 'Move to Blocked');
    await button('Move').click();
    await cardIn('Open', 'Index the handbook').waitFor({ state: 'detached' });
    const [task] = (await api.tasks.list({ id, status: 'blocked' })).items;
    expect(task.acceptance_criteria).toEqual(['It is sorted.', 'It is short.']);
    await choose('Index the handbook', 'Remove');
    await button('Remove').click();
    await eventually(async () => expect((await api.board.get({ id })).counts.blocked).toBe(1));
  });
}
