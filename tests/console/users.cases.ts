import { createClient } from '#lib/client';
import { inFull, sized } from '#lib/testing';
import { randomUUID } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { TOTP } from 'otpauth';

const SOURCE = new URL('../../services/console/src/', import.meta.url);

const isForAdmins = (path) => /^\/(access|system|revenue)\b/.test(path);

const everyPath = () =>
  readdirSync(SOURCE, { recursive: true })
    .filter((file) => file.endsWith('routes.ts'))
    .flatMap((file) => [...readFileSync(new URL(file, SOURCE), 'utf8').matchAll(/'(\/[\w/:-]+)'/g)])
    .map(([, path]) => path.replace(/:\w+/g, randomUUID()));

export default function cases(visit) {
  let owner, member, page, button, link, dialog, inspect, go, row, choose, anyone;

  beforeAll(async () => {
    ({ page, button, link, dialog, inspect, go, row, choose } = visit);
    anyone = createClient({ baseUrl: visit.stack.url });
    owner = await visit.newOwner();
    member = await visit.newMember(owner, 'Member');
  });

  const address = (name) => `${name}-${randomUUID().slice(0, 4)}@example.com`;
  const confirm = async (name) => {
    await dialog().getByRole('button', { name, exact: true }).click();
    await dialog().waitFor({ state: 'detached' });
  };
  async function copiedToken() {
    const url = await dialog().getByRole('group', { name: 'Link', exact: true }).innerText();
    await confirm('Done');
    return url.trim().split('#token=')[1];
  }

  test('a member sees no admin page, in the sidebar or by its address', async () => {
    await visit.enter(member, '/profile/colleagues');
    await row(owner.email).waitFor();
    const links = page.getByRole('navigation', { name: 'Main' }).getByRole('link');
    // A section that is closed links to the first of its pages, and the open one to all of them.
    const paths = await links.evaluateAll((all) => all.map(({ pathname }) => pathname));
    expect(paths).toEqual(expect.arrayContaining(['/executions', '/profile/colleagues']));
    expect(paths.filter(isForAdmins)).toEqual([]);
    expect((await links.allInnerTexts()).filter((name) => /^(Access|System|Revenue)/.test(name))).toEqual([]);
    expect(await page.locator('#content').locator('button, [type=checkbox]').count()).toBe(0);
    await inspect('users-colleagues');

    const closed = [...new Set(everyPath().filter(isForAdmins))];
    const some = ['/access/users', '/access/roles', '/access/audit', '/system/resources'];
    expect(closed).toEqual(expect.arrayContaining(some));
    for (const path of sized(some, closed)) {
      await go('/nowhere', 'Not found');
      await go(path, 'Not permitted');
    }
  });

  describe('an owner', () => {
    beforeAll(() => visit.enter(owner, '/access/users'));

    inFull('invites a person, who joins by the link and is put in a group', async () => {
      const email = address('analyst');
      await button('Invite').click();
      await dialog().getByLabel('Email').fill(email);
      await dialog().getByLabel('billing_admin').check();
      await dialog().getByRole('button', { name: 'Invite' }).click();
      const { user } = await anyone.invitations.accept({
        token: await copiedToken(),
        name: 'Analyst',
        password: randomUUID(),
      });
      expect(user.roles).toContain('billing_admin');

      const group = await owner.api.groups.create({ name: 'Finance', description: 'Pays the bills.' });
      await go(`/access/users/${user.id}`, 'Analyst');
      await button('Add to a group').click();
      await dialog().getByLabel('Finance').check();
      await confirm('Add 1 group');
      await link('Finance').waitFor();
      expect((await owner.api.groups.listMembers(group)).items).toMatchObject([{ email }]);
      await inspect('users-user');
      await go('/access/users', 'Users');
      await row(email).waitFor();
      await inspect('users-list');
    });

    inFull('filters users, and suspends and reactivates several', async () => {
      const people = [await visit.newMember(owner, 'Temp one'), await visit.newMember(owner, 'Temp two')];
      await go('/access/users', 'Users');
      await page.getByLabel('Search users').fill('temp');
      await row(owner.email).waitFor({ state: 'detached' });
      await row('Temp two').waitFor();
      await page.getByLabel('Select all').check();
      await button('Suspend').click();
      await confirm('Suspend 2 users');
      await page.getByText('Suspended 2 users.').waitFor();
      for (const { api } of people) await expect(api.auth.me()).rejects.toThrow(/suspended/);
      await inspect('users-suspended');

      await page.getByLabel('Status').selectOption('Suspended');
      await choose('Temp one', 'Reactivate');
      await row('Temp one').waitFor({ state: 'detached' });
      expect((await people[0].api.auth.me()).name).toBe('Temp one');
      await page.getByLabel('Role', { exact: true }).selectOption('owner');
      await visit.heading('No user matches').waitFor();
    });

    inFull('helps a user who is shut out, and changes their roles', async () => {
      const { api, user, email, password } = await visit.newMember(owner, 'Forgetful');
      const { secret } = await api.totp.enrol({ password });
      await api.totp.confirm({ code: new TOTP({ secret }).generate() });
      await go(`/access/users/${user.id}`, 'Forgetful');
      await button('Remove second factor').click();
      await confirm('Remove');
      await button('Unlock').click();
      await page.getByText('can try to sign in again').waitFor();
      await button('Give a role').click();
      await dialog().getByLabel('developer').check();
      await inspect('users-give-role');
      await confirm('Add 1 role');
      await button('Remove member').click();
      await confirm('Remove');

      await button('Reset password').click();
      await button('Make the link').click();
      await visit.heading('Reset link for Forgetful').waitFor();
      await inspect('users-reset');
      await anyone.recovery.resetPassword({ token: await copiedToken(), password: `new ${password}` });
      const { roles } = (await anyone.auth.login({ email, password: `new ${password}` })).user;
      expect(roles.filter((name) => !name.startsWith('plan-'))).toEqual(['developer']);
    });

    inFull('makes a group, fills it, and takes it apart', async () => {
      const rolesOfMember = async () => (await member.api.auth.me()).roles;
      await go('/access/groups', 'Groups');
      await button('New group').click();
      await dialog().getByLabel('Name').fill('Platform');
      await confirm('Create group');
      await button('Add members').click();
      await dialog().getByLabel('Member', { exact: true }).check();
      await confirm('Add 1 member');
      await button('Give a role').click();
      for (const name of ['developer', 'billing_admin']) await dialog().getByLabel(name).check();
      await confirm('Add 2 roles');
      await link('developer').waitFor();
      await inspect('users-group');
      await button('Remove billing_admin').click();
      await confirm('Remove');
      expect(await rolesOfMember()).toEqual(['developer', 'member', expect.stringMatching(/^plan-/)]);

      await go('/access/groups', 'Groups');
      await choose('Platform', 'Edit details');
      await dialog().getByLabel('Description').fill('Runs the workforces.');
      await confirm('Save');
      await row('Runs the workforces.').waitFor();
      await inspect('users-groups');
      await link('Platform').click();
      await button('Remove Member').click();
      await confirm('Remove');
      expect(await rolesOfMember()).not.toContain('developer');
      await button('More actions').click();
      await page.getByRole('menuitem', { name: 'Delete' }).click();
      await confirm('Delete');
      await link('Finance').waitFor();
      expect((await owner.api.groups.list()).items).toHaveLength(1);
    });

    inFull("imports a spreadsheet's file after a preview, then renews and revokes its invitations", async () => {
      const [first, second] = [address('first'), address('second')];
      const upload = (text) =>
        page
          .getByLabel('CSV file')
          .setInputFiles({ name: 'staff.csv', mimeType: 'text/csv', buffer: Buffer.from(text, 'latin1') });
      await go('/access/invitations', 'Invitations');
      await link('Import CSV').click();
      await upload(`email,roles\n${first},develper\n`);
      await page.getByText('Line 2: there is no role named "develper"').waitFor();
      await visit.expectRefusal(422);
      await inspect('users-import-faults');

      await page.getByLabel('Encoding').selectOption('windows-1252');
      await visit.expectRefusal(422);
      await upload(`E-mail;Name;Roles;Desk\r\n${first};Café lead;developer;4\r\n${second};;;5\r\n`);
      await row('Café lead').waitFor();
      await page.getByText('Columns left out').waitFor();
      expect((await owner.api.invitations.list()).items).toEqual([]);
      await inspect('users-import');
      await button('Invite 2 people').click();
      const [download] = await Promise.all([page.waitForEvent('download'), button('Download the links').click()]);
      const [token] = /rtl_[\w-]+/.exec(readFileSync(await download.path(), 'utf8'));
      expect(await anyone.invitations.preview({ token })).toMatchObject({ email: first, name: 'Café lead' });
      await inspect('users-imported');

      await link('Done').click();
      await row(first).getByText('developer').waitFor();
      await inspect('users-invitations');
      await choose(first, 'Copy a new link');
      await button('Make a new link').click();
      expect(await anyone.invitations.preview({ token: await copiedToken() })).toMatchObject({ email: first });
      await expect(anyone.invitations.preview({ token })).rejects.toMatchObject({ status: 422 });
      await choose(first, 'Revoke');
      await confirm('Revoke');
      await row(first).waitFor({ state: 'detached' });
      await page.getByLabel('Select all').check();
      await button('Revoke').click();
      await confirm('Revoke 1 invitation');
      await visit.heading('No open invitations').waitFor();
      await button('Invite').click();
      await inspect('users-invite');
      await confirm('Cancel');
    });
  });
}
