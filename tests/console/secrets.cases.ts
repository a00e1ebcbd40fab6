import { inFull } from '#lib/testing';
import { downloaded } from './downloaded.js';
import { secretSteps } from './secret-steps.js';

const inDays = (days) => new Date(Date.now() + days * 86_400_000).toISOString();

export default function cases(visit) {
  let owner, api, page, button, link, row, dialog, choose, go, inspect;
  const { field, confirm, valueOf, open } = secretSteps(visit, () => api);
  const names = async (input) => (await api.secrets.list({ per_page: 100, ...input })).items.map(({ name }) => name);

  beforeAll(async () => {
    ({ page, button, link, row, dialog, choose, go, inspect } = visit);
    owner = await visit.newOwner();
    ({ api } = owner);
    const put = (name, settings) => api.secrets.put({ name, value: 'v', ...settings });
    await Promise.all([
      put('GITHUB_TOKEN', {
        description: 'Opens pull requests',
        allowed_hosts: ['api.github.com'],
        allow_in_shell: true,
      }),
      put('SEARCH_KEY', { expires_at: inDays(6), allowed_hosts: ['a.example.com', 'b.example.com', 'c.example.com'] }),
      put('production/db/url'),
      put('production/MAIL_KEY'),
    ]);
    await visit.enter(owner, '/secrets');
  });

  test('a secret is stored, revealed only on request, and its read is on record', async () => {
    await link('GITHUB_TOKEN').waitFor();
    await inspect('secrets');
    await link('production 2 secrets').click();
    await link('MAIL_KEY').waitFor();
    await link('New secret').click();
    await field('Name').fill('production/cms.token');
    await field('Value').fill('tok_canary');
    await page.getByLabel('Allowed hosts').fill('CMS.example.com:443');
    await button('Store the secret').click();
    await page.getByText('{{secret:production/cms.token}}').waitFor();
    await page.getByText('cms.example.com:443', { exact: true }).waitFor();
    expect((await api.secrets.reads({ name: 'production/cms.token' })).items).toEqual([]);

    await button('Reveal').click();
    await page.getByText('tok_canary').waitFor();
    await inspect('secret');
    await link('Reads').click();
    await row('Read version 1').getByText('Owner').waitFor();
    await link('Overview').click();
    await button('Reveal').waitFor();
    expect(await page.content()).not.toContain('tok_canary');
  });

  inFull('a taken name and a bad host are refused by their fields, and fields make a JSON secret', async () => {
    await go('/secrets/new', 'New secret');
    await field('Name').fill('GITHUB_TOKEN');
    await field('Fields').check();
    await field('Name of field 1').fill('user');
    await field('Value of field 1').fill('app');
    await button('Add field').click();
    await field('Name of field 2').fill('password');
    await field('Value of field 2').fill(' p"w ');
    await button('Store the secret').click();
    await page.getByText('A secret has this name already').waitFor();
    await visit.expectRefusal(409);
    await field('Name').fill('db.login');
    await page.getByLabel('Allowed hosts').fill('https://example.com');
    await button('Store the secret').click();
    await page.getByText('Must be a host with no scheme').waitFor();
    await visit.expectRefusal(422);
    await inspect('secret-new');
    await page.getByLabel('Allowed hosts').fill('');
    await button('Store the secret').click();
    await visit.heading('db.login').waitFor();
    expect(JSON.parse(await valueOf('db.login'))).toEqual({ user: 'app', password: ' p"w ' });

    await page.reload();
    await button('New version').click();
    await button('Start from the current value (a recorded read)').click();
    await field('Value of field 2').fill('second');
    await confirm('Store');
    expect(JSON.parse(await valueOf('db.login'))).toEqual({ user: 'app', password: 'second' });
    await link('Reads').click();
    await row('Read version 2').waitFor();
    await inspect('secret-reads');
  });

  inFull("another's write is noticed, and versions are rolled back, deleted and destroyed", async () => {
    const name = 'CONTESTED';
    await api.secrets.put({ name, value: 'first' });
    await open(name, 'versions');
    await button('New version').click();
    await field('Value').fill('mine');
    await api.secrets.put({ name, value: 'theirs' });
    await page.getByText('Version 2 was stored while you were writing.').waitFor();
    await button('Store').click();
    await inspect('secret-version-dialog');
    expect(await valueOf(name)).toBe('theirs');
    await field('Replace version 2 with mine').check();
    await confirm('Store');
    expect(await valueOf(name)).toBe('mine');

    await row('Version 3').waitFor();
    await choose('version 2', 'See the value');
    await button('Reveal').click();
    await page.getByText('theirs').waitFor();
    await confirm('Close');
    await choose('version 1', 'Roll back to this');
    await confirm('Roll back');
    expect(await valueOf(name)).toBe('first');
    await choose('version 2', 'Destroy');
    await confirm('Destroy');
    await row('Version 2').getByText('Destroyed').waitFor();
    await choose('version 4', 'Delete');
    await confirm('Delete');
    await page.getByText('The current version is deleted.').waitFor();
    await inspect('secret-versions');
    await choose('version 4', 'Undelete');
    await page.getByText('The current version is deleted.').waitFor({ state: 'detached' });
    await field('Select all').check();
    await button('Delete').click();
    await confirm('Delete 4 versions');
    await page.getByText('Deleted 4 versions.').waitFor();
    await expect(api.secrets.reveal({ name, version: 1 })).rejects.toMatchObject({ status: 404 });
  });

  inFull('settings change only what was edited', async () => {
    const name = 'TUNED';
    const { expires_at } = await api.secrets.put({ name, value: 'v', expires_at: inDays(90) });
    await open(name);
    await button('Settings').click();
    await api.secrets.update({ name, description: 'Set meanwhile' });
    await field('Versions to keep').fill('5');
    await button('Add label').click();
    await field('Name of label 1').fill('team');
    await field('Value of label 1').fill('web');
    await inspect('secret-settings');
    await confirm('Save');
    expect(await api.secrets.get({ name })).toMatchObject({
      expires_at,
      description: 'Set meanwhile',
      max_versions: 5,
      metadata: { team: 'web' },
    });
  });

  inFull('secrets are deleted one at a time or together, undeleted and destroyed', async () => {
    for (const name of ['old/a', 'old/b', 'old/c']) await api.secrets.put({ name, value: 'v' });
    await open('old/a');
    await choose('old/a', 'Delete');
    await confirm('Delete');
    await link('b').waitFor();
    await link('a').waitFor({ state: 'detached' });
    await field('Select all').check();
    await button('Delete').click();
    await confirm('Delete 2 secrets');
    await visit.heading('This folder is empty').waitFor();
    await field('Show').selectOption('Deleted');
    await choose('old/a', 'See who read it');
    await visit.heading('Nobody has read it').waitFor();
    await confirm('Close');
    await inspect('secrets-deleted');
    await choose('old/a', 'Undelete');
    await row('old/a').waitFor({ state: 'detached' });
    await choose('old/b', 'Destroy');
    await confirm('Destroy');
    expect([await names({ prefix: 'old/' }), await names({ prefix: 'old/', state: 'deleted' })]).toEqual([
      ['old/a'],
      ['old/c'],
    ]);
    await row('old/b').waitFor({ state: 'detached' });
    await field('Select all').check();
    await button('Destroy').click();
    await confirm('Destroy 1 secret');
    await visit.heading('No deleted secrets').waitFor();

    await go('/secrets?show=expiring', 'Secrets');
    await row('SEARCH_KEY').getByText('Expires in 6 days').waitFor();
    await go('/secrets', 'Secrets');
    await field('Search secrets').fill('mail');
    await link('production/MAIL_KEY').waitFor();
  });

  inFull('a UTF-16 file is previewed before it is stored, and comes back in an export', async () => {
    await api.secrets.put({ name: 'ci/KEPT', value: 'old' });
    await go('/secrets/import?folder=ci/', 'Import secrets');
    const give = (text) =>
      field('File').setInputFiles({
        name: 'app.env',
        mimeType: 'text/plain',
        buffer: Buffer.from(`\uFEFF${text}`, 'utf16le'),
      });
    await give('A=1\r\nnot a setting\r\n');
    await button('Preview').click();
    await page.getByRole('alert').getByText('Line 2:').waitFor();
    await visit.expectRefusal(422);

    await give('GREETING=grüß\r\nKEPT=new\r\nPATH=a#b\r\n');
    await button('Preview').click();
    await row('ci/KEPT').getByText('New version').waitFor();
    await field('If a name is taken').selectOption('Skip it');
    await visit.heading('Preview').waitFor({ state: 'detached' });
    await button('Preview').click();
    await row('ci/KEPT').getByText('Skipped').waitFor();
    await inspect('secrets-import');
    expect(await names({ prefix: 'ci/' })).toEqual(['ci/KEPT']);
    await button('Import 2 secrets').click();
    await link('GREETING').waitFor();

    await button('Export').click();
    await inspect('secrets-export');
    const file = await downloaded(page, button('Download'));
    expect(file).toMatch(/GREETING='?grüß/);
    expect(file).toMatch(/KEPT='?old/);
    await dialog()
      .getByRole('row', { name: /PATH.*steers programs/ })
      .waitFor();
    await confirm('Done');

    await link('Import').click();
    await field('Pasted text').check();
    await field('Text').fill('db:\n  port: 0123\n');
    await field('Format').selectOption('YAML');
    await field('Join nested keys as').selectOption('__');
    await button('Preview').click();
    await button('Import 1 secret').click();
    await link('db__port').waitFor();
    expect(await valueOf('ci/db__port')).toBe('0123');
  });

  inFull('an import from a Vault at a private address is refused by its field', async () => {
    await go('/secrets/import/vault', 'Import from Vault');
    await field('Address').fill(visit.outsiderUrl);
    await field('Token').fill('hvs.test');
    await button('Preview').click();
    await page.getByText('is a private address').waitFor();
    await visit.expectRefusal(422);
    await inspect('secrets-vault');
  });

  inFull('a member sees a secret, and neither its value nor a way to change it', async () => {
    await visit.enter(await visit.newMember(owner), '/secrets/account/GITHUB_TOKEN');
    await page.getByText('You may not reveal this value.').waitFor();
    expect(
      await page
        .getByRole('main')
        .getByRole('button', { name: /Reveal|Settings|New version|Actions/ })
        .count(),
    ).toBe(0);
    expect(await link('Platform keys').count()).toBe(0);
  });
}
