import { eventually, inFull } from '#lib/testing';
import { readFileSync } from 'node:fs';

export default function cases(visit) {
  let owner, member, group, page, button, link, dialog, inspect, go;

  beforeAll(async () => {
    ({ page, button, link, dialog, inspect, go } = visit);
    owner = await visit.newOwner();
    member = await visit.newMember(owner, 'Contractor');
    group = await owner.api.groups.create({ name: 'Contractors' });
    await owner.api.groups.addMember({ id: group.id, user_id: member.user.id });
    for (const name of ['PROD_DB', 'TEST_DB']) await owner.api.secrets.put({ name, value: 'a value' });
    await visit.enter(owner, '/access/policies/new');
  });

  const field = (name, within = page) => within.getByLabel(name, { exact: true });
  const condition = (place) => page.getByRole('group', { name: `Condition ${place}` });
  const answer = (text) => page.locator('[role=status][aria-busy=false]').getByText(text).waitFor();
  const secretsOfMember = async () => (await member.api.secrets.list()).items.map(({ name }) => name);

  test('a policy that is built in the form binds its subjects, and the tester says why', async () => {
    await field('Name').fill('No production secrets');
    await field('Add a group').selectOption('Contractors');
    await field('Kind').selectOption('Secrets');
    await field('Any action').check();
    await button('Add a condition').click();
    await field('Comparison').selectOption('contains');
    await field('Value').fill('PROD');
    await page
      .getByText('Denies any action on Secrets to the group Contractors, if its name contains “PROD”.')
      .waitFor();
    await inspect('policies-new');
    await button('Create policy').click();
    await link('No production secrets').waitFor();
    expect(await secretsOfMember()).toEqual(['TEST_DB']);

    await go(`/access/policies/test?who=${member.user.id}`, 'Test access');
    await field('Which one').selectOption('TEST_DB');
    await answer('is allowed by the role "member"');
    await field('Which one').selectOption('PROD_DB');
    await answer('is denied by the policy "No production secrets"');
    await inspect('policies-tester');
  });

  test('the audit log finds a refusal', async () => {
    await expect(member.api.roles.list()).rejects.toMatchObject({ status: 403 });
    await eventually(async () => expect((await owner.api.audit.list({ action: 'roles.list' })).items).toHaveLength(1));
    await go('/access/audit', 'Audit log');
    await visit.row('Roles: list').getByText('Denied').waitFor();
    await inspect('audit-records');
  });

  inFull("a policy goes by a user's attributes, shows in their permissions, and is turned off", async () => {
    await go(`/access/users/${member.user.id}?tab=attributes`, 'Contractor');
    await button('Add an attribute').click();
    await field('Name', dialog()).fill('level');
    await field('Type of value').selectOption('Number');
    await dialog().getByRole('spinbutton').fill('3');
    await inspect('policies-attribute');
    await button('Save').click();
    await visit.row('level').waitFor();
    await button('Add an attribute').click();
    await field('Name', dialog()).fill('stores');
    await field('A list of texts').check();
    await dialog().locator('textarea').fill('TEST_DB\nSTAGING_DB\n');
    await button('Save').click();
    await visit.row('stores').waitFor();
    expect((await owner.api.policies.attributes(member.user)).attributes).toEqual({
      level: 3,
      stores: ['TEST_DB', 'STAGING_DB'],
    });
    await inspect('policies-attributes');

    await go('/access/policies/new', 'New policy');
    await field('Name').fill('Seniors reveal their stores');
    await page.getByRole('radio', { name: /^Allow/ }).check();
    await field('Everyone').check();
    await field('Kind').selectOption('Secrets');
    await field('Reveal').check();
    await button('Add a condition').click();
    await field('Attribute').selectOption('Their attribute…');
    await field('Attribute: name').fill('level');
    await field('Comparison').selectOption('is one of');
    await field('Type of value').selectOption('Number');
    await field('Value').fill('3\nfour');
    await button('Add a condition').click();
    await field('Comparison', condition(2)).selectOption('is one of');
    await field('Compared with', condition(2)).selectOption('Their attribute…');
    await field('Compared with: name').fill('stores');
    await button('Create policy').click();
    await condition(1).getByText('"four" is not a number').waitFor();
    await inspect('policies-conditions');
    await field('Value').fill('3\n4');
    await button('Create policy').click();
    await link('Seniors reveal their stores').waitFor();
    expect(await member.api.secrets.reveal({ name: 'TEST_DB' })).toMatchObject({ value: 'a value' });
    await inspect('policies-list');

    await go(`/access/users/${member.user.id}?tab=permissions`, 'Contractor');
    await visit.card('Beside their roles').getByText('secret:reveal').waitFor();
    expect(await field('secret: read').getAttribute('aria-description')).toContain('A policy decides');
    expect(await field('agent: read').getAttribute('aria-description')).toBe('Comes from the role member.');
    await inspect('policies-effective');

    await go('/access/policies', 'Policies');
    await page.getByRole('switch', { name: 'No production secrets is in force' }).click();
    await page.getByText('No production secrets is off.').waitFor();
    expect(await secretsOfMember()).toEqual(['PROD_DB', 'TEST_DB']);

    await go(`/access/users/${member.user.id}?tab=attributes`, 'Contractor');
    await button('Remove level').click();
    await button('Remove').click();
    await visit.row('level').waitFor({ state: 'detached' });
    await expect(member.api.secrets.reveal({ name: 'TEST_DB' })).rejects.toMatchObject({ status: 403 });
  });

  inFull('saving a policy keeps what another changed in its other fields, and it can be deleted', async () => {
    const { id } = await owner.api.policies.create({
      ...{ name: 'Own agents', effect: 'allow', subjects: { groups: [group.id] } },
      ...{ actions: ['manage'], resources: ['agent:own'] },
      conditions: [{ attribute: 'resource.restricted', operator: 'eq', value: false }],
    });
    await go(`/access/policies/${id}`, 'Own agents');
    await field('Value').selectOption('True');
    await owner.api.policies.update({ id, description: 'Written meanwhile.' });
    await inspect('policies-edit');
    await button('Save').click();
    await link('Own agents').waitFor();
    expect(await owner.api.policies.get({ id })).toMatchObject({
      ...{ description: 'Written meanwhile.', actions: ['manage'], resources: ['agent:own'] },
      conditions: [{ value: true }],
    });
    await link('Own agents').click();
    await button('Delete').click();
    await dialog().getByRole('button', { name: 'Delete' }).click();
    await visit.heading('Policies').waitFor();
    await expect(owner.api.policies.get({ id })).rejects.toMatchObject({ status: 404 });

    await go('/profile/check-access?permission=secret:reveal', 'Check access');
    await field('Name').fill('PROD_DB');
    await answer('secret:reveal is allowed by the role "owner"');
    await inspect('policies-own-tester');
  });

  inFull('the audit log is summed up, filtered, exported in parts and verified', async () => {
    await go('/access/audit?tab=summary', 'Audit log');
    await page.getByText('Failed sign-ins').waitFor();
    await inspect('audit-summary');
    await page.getByRole('link', { name: /^Roles: list/ }).click();
    await button('Roles: list').click();
    await dialog().getByText('role:read').waitFor();
    await inspect('audit-record');
    await button('Filter by this actor').click();
    await page.waitForURL(new RegExp(`actor_id=${member.user.id}`));
    await button('More filters').click();
    await field('Action', dialog()).fill('secrets.put');
    await field('Actor', dialog()).selectOption('Any');
    await inspect('audit-filters');
    await button('Apply').click();
    await visit.row('PROD_DB').waitFor();

    await button('Export').click();
    await field('Most records in a file').fill('1');
    const download = async (name) => {
      const [file] = await Promise.all([page.waitForEvent('download'), button(name).click()]);
      return readFileSync(await file.path(), 'utf8');
    };
    expect((await download('Download')).match(/\w+_DB/g)).toEqual(['PROD_DB']);
    await inspect('audit-export');
    expect((await download('Download the next part')).match(/\w+_DB/g)).toEqual(['TEST_DB']);
    await dialog().waitFor({ state: 'detached' });
    await button('Export').click();
    await page.getByRole('radio', { name: /^JSON/ }).check();
    expect(JSON.parse(await download('Download')).records).toHaveLength(2);

    await link('Verify').click();
    await button('Verify the log').click();
    const head = (await page.getByRole('group', { name: 'Head' }).innerText()).trim();
    await page.getByLabel('A head that you saved').fill(head);
    await button('Verify the log').click();
    await page.getByText('and the head that you saved').waitFor();
    await inspect('audit-verify');
    await page.getByLabel('A head that you saved').fill(head.replace(/:.*/, `:${'0'.repeat(64)}`));
    await button('Verify the log').click();
    await page.getByText('The log does not verify.').waitFor();
  });
}
