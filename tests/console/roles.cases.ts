import { eventually, Gate, inFull } from '#lib/testing';
import { randomUUID } from 'node:crypto';

export default function cases(visit) {
  let owner, page, button, link, dialog, inspect, go;

  beforeAll(async () => {
    ({ page, button, link, dialog, inspect, go } = visit);
    owner = await visit.newOwner();
    await visit.enter(owner, '/access/roles');
  });

  const box = (name) => page.getByRole('checkbox', { name, exact: true });
  const said = (text) => page.getByRole('status').getByText(text).waitFor();
  const saved = () => said('Each change is saved at once');
  const listed = async ({ id }) => (await owner.api.roles.get({ id })).permissions;
  async function open(name, permissions, inherits = []) {
    const role = await owner.api.roles.create({ name, permissions, inherits });
    await go(`/access/roles/${role.id}`, name);
    return role;
  }

  test("a tick and an untick each outlast a reload, and decide the holder's next request", async () => {
    const role = await open('Support', ['agent:*', 'task:update:own']);
    const holder = await visit.newMember(owner, 'Holder', [role.id]);
    await expect(holder.api.groups.list()).rejects.toMatchObject({ status: 403 });

    await box('group: read').check();
    await saved();
    expect((await holder.api.groups.list()).items).toEqual([]);
    await page.reload();
    expect(await box('group: read').isChecked()).toBe(true);
    expect((await holder.api.agents.list()).items).toEqual([]);

    await box('agent: read').uncheck();
    await said('Expanded agent:* into the rest');
    await saved();
    await expect(holder.api.agents.list()).rejects.toMatchObject({ status: 403 });
    await page.reload();
    expect([await box('agent: read').isChecked(), await box('agent: update').isChecked()]).toEqual([false, true]);
    await inspect('roles-matrix');

    await link('Roles').last().click();
    await link('Support').waitFor();
    await inspect('roles-list');
    await go('/access/users', 'Users');
    await visit.row(holder.email).getByText('Support').waitFor();
    await inspect('users-with-roles');
  });

  inFull("fast clicks are all kept, and so is another administrator's change in between", async () => {
    const role = await open('Contested', ['agent:*']);
    const clicked = new Gate();
    const overtake = async (route) => {
      if (route.request().method() !== 'PATCH') return route.continue();
      await clicked.opened;
      await route.continue();
    };
    await page.route(`**/api/v1/roles/${role.id}`, overtake);
    const held = page.waitForRequest((request) => request.method() === 'PATCH');
    for (const name of ['agent: delete', 'task: read', 'user: read', 'task: read', 'secret: read'])
      await box(name).click();
    await held;
    await owner.api.roles.update({ id: role.id, permissions: ['agent:read', 'agent:delete', 'billing:read'] });
    clicked.open();
    await saved();
    await visit.expectRefusal(409);
    await page.unroute(`**/api/v1/roles/${role.id}`);
    expect(await listed(role)).toEqual(['agent:read:*', 'billing:read:*', 'secret:read:*', 'user:read:*']);
    expect(await box('billing: read').isChecked()).toBe(true);
  });

  inFull('inherited and scoped grants say where they come from', async () => {
    const base = await owner.api.roles.create({ name: 'Base', permissions: ['workforce:*'] });
    const parent = await owner.api.roles.create({ name: 'Parent', permissions: ['user:read'], inherits: [base.id] });
    const role = await open('Heir', ['agent:read', 'secret:*', 'task:update:own', 'user:read'], [parent.id]);
    // The names of the roles come after the role itself.
    await link('Parent').waitFor();
    await box('workforce: read').click({ force: true });
    await said('What comes from the role Base cannot be unticked here');
    expect(await box('workforce: read').isChecked()).toBe(true);
    await box('user: read').click();
    await said('own grant of it is gone');
    await saved();
    expect([await box('user: read').isChecked(), await listed(role)]).toEqual([
      true,
      ['agent:read:*', 'secret:*:*', 'task:update:own'],
    ]);
    expect(await box('task: update').evaluate((input) => input.indeterminate)).toBe(true);

    const id = randomUUID();
    await page.getByRole('button', { name: /^Agents/ }).click();
    await box('agent: read (own)').click({ force: true });
    await said('Implied by agent:read');
    await page.getByLabel('Id of one of the Agents').fill(id);
    await page.keyboard.press('Enter');
    await box(`agent: update (${id})`).check();
    await page.keyboard.press('ArrowUp');
    await page.keyboard.press('Space');
    await saved();
    expect(await listed(role)).toEqual(expect.arrayContaining([`agent:update:${id}`, 'agent:update:own']));
    await inspect('roles-sources');

    const group = await owner.api.groups.create({ name: 'Night shift' });
    await page.getByRole('button', { name: /^Groups/ }).click();
    await page.getByRole('combobox', { name: 'Only one' }).selectOption('Night shift');
    await visit.row('Night shift').getByLabel('group: update').check();
    await saved();
    expect(await listed(role)).toContain(`group:update:${group.id}`);

    await button('Change').click();
    await dialog().getByLabel('Parent', { exact: true }).uncheck();
    await dialog().getByLabel('billing_admin').check();
    await inspect('roles-parents');
    await button('Save').click();
    await link('billing_admin').waitFor();
    await eventually(async () => expect(await box('workforce: read').isChecked()).toBe(false));
  });

  inFull('a row, a column and all are toggled, and a large change asks first', async () => {
    const role = await open('Wide', ['group:read:own']);
    await box('billing: every action').click();
    await saved();
    expect(await listed(role)).toEqual(['billing:admin:*', 'billing:read:*', 'billing:update:*', 'group:read:own']);

    const catalogue = (await owner.api.catalogue.list({ tier: 'account', per_page: 100 })).pagination.total_count;
    for (const name of ['This account: read all', 'This account: everything']) {
      await box(name).click();
      await dialog()
        .getByRole('button', { name: /^Grant \d+ permissions$/ })
        .click();
      await dialog().waitFor({ state: 'detached' });
      await saved();
      expect(await listed(role)).toContain('agent:read:*');
    }
    expect(await listed(role)).toHaveLength(catalogue + 1);
    await box('This account: everything').click();
    await button(`Take away ${catalogue} permissions`).click();
    await eventually(async () => expect(await listed(role)).toEqual([]));
  });

  inFull('a system role is locked, and its duplicate is changed, given and deleted', async () => {
    const colleague = await visit.newMember(owner, 'Colleague');
    await go('/access/roles?kind=system', 'Roles');
    await link('member').click();
    await page.getByText('System roles are locked.').waitFor();
    await box('agent: read').click({ force: true });
    expect(await box('agent: read').isChecked()).toBe(true);
    await inspect('roles-system');

    await button('Duplicate').click();
    await dialog().getByRole('button', { name: 'Duplicate' }).click();
    await visit.heading('Copy of member').waitFor();
    await button('More actions').click();
    await page.getByRole('menuitem', { name: 'Edit details' }).click();
    await dialog().getByLabel('Name').fill('Guest');
    await button('Save').click();
    await visit.heading('Guest').waitFor();

    await link('Holders').click();
    await button('Add users').click();
    await dialog().getByLabel('Colleague').check();
    await button('Add 1 user').click();
    await link('Colleague').waitFor();
    expect((await colleague.api.auth.me()).roles).toContain('Guest');
    await inspect('roles-holders');

    await button('More actions').click();
    await page.getByRole('menuitem', { name: 'Delete' }).click();
    await button('Delete').click();
    await visit.heading('Roles').waitFor();
    expect((await colleague.api.auth.me()).roles).not.toContain('Guest');
  });

  inFull('the create form has the same matrix, within what its editor holds', async () => {
    const permissions = ['role:*', 'agent:*', 'secret:read'];
    const { id } = await owner.api.roles.create({ name: 'Role editor', permissions });
    await owner.api.roles.create({ name: 'Reader', permissions: ['role:read'] });
    await visit.enter(await visit.newMember(owner, 'Editor', [id]), '/access/roles/new');
    await page.getByLabel('Name', { exact: true }).fill('owner');
    await page.getByLabel('Add a role').selectOption('Reader');
    await box('secret: reveal').click({ force: true });
    await said('You do not hold it');
    await box('secret: every action').click();
    await said('Left out 4 permissions');
    await page.getByText('As written').click();
    await page.getByLabel('Write a permission').fill('agent:*');
    await page.keyboard.press('Enter');
    await button('Create role').click();
    await page.getByText('Is the name of a system role').waitFor();
    await visit.expectRefusal(422);
    await inspect('roles-new');

    await page.getByLabel('Name', { exact: true }).fill('Agent writer');
    await button('Create role').click();
    await visit.heading('Agent writer').waitFor();
    expect((await owner.api.roles.list()).items[0]).toMatchObject({
      permissions: ['agent:*:*', 'secret:read:*'],
      inherited_permissions: ['role:read:*'],
    });
  });

  inFull("an operator's resource joins the matrix, and leaves it", async () => {
    await visit.enter(visit.admin, '/system/resources');
    await button('Register a resource').click();
    await dialog().getByLabel('Name').fill('ticket');
    await dialog().getByLabel('Update').check();
    await inspect('roles-register');
    await button('Register').click();
    await visit.choose('ticket', 'Edit');
    await dialog().getByLabel('Description').fill("The help desk's tickets.");
    await button('Save').click();
    await visit.row("The help desk's tickets.").waitFor();
    await inspect('roles-resources');

    await go('/access/roles/new', 'New role');
    await box('ticket: update').waitFor();
    await box('system.key: read').waitFor();
    await go('/system/resources', 'Resources');
    await visit.choose('ticket', 'Remove');
    await button('Remove').click();
    await visit.heading('No resources are registered').waitFor();
  });
}
