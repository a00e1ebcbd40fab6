import { inFull } from '#lib/testing';
import { createHmac } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { MODEL } from './model.js';

const file = (name, content) => ({ name, mimeType: 'application/octet-stream', buffer: Buffer.from(content) });

export default function cases(visit) {
  let api, page, button, link, row, heading, dialog, choose, inspect, id;
  const open = (tab) => visit.go(`/workforces/${id}?tab=${tab}`, 'Example team');

  beforeAll(async () => {
    ({ page, button, link, row, heading, dialog, choose, inspect } = visit);
    const owner = await visit.newOwner();
    ({ api } = owner);
    const provider = await api.providers.create({
      name: 'Lab',
      type: 'openai-compatible',
      base_url: `${visit.model.url}/v1`,
      models: [{ id: MODEL }, { id: 'mock-embedding', kind: 'embedding' }],
    });
    ({ id } = await api.templates.use({ slug: 'example', provider_id: provider.id, model: MODEL }));
    Object.assign(visit.script, { worker: 'Writer', result: 'Done.', asks: false, dawdles: false });
    await visit.enter(owner, `/workforces/${id}`);
  });

  inFull('memory takes notes and documents, finds them, embeds them and forgets them', async () => {
    await open('memory');
    await button('Add a note').click();
    await dialog().getByLabel('Note').fill('Refunds above 500 euros need a second signature.');
    await button('Add').click();
    await button('Upload documents').click();
    const handbook = file('handbook.md', `# Travel\n\n${'Trains are booked in second class. '.repeat(12)}`);
    await dialog()
      .getByLabel('Files')
      .setInputFiles([handbook, file('menu.txt', Buffer.from('Café', 'latin1'))]);
    await button('Upload').click();
    await dialog()
      .getByText(/Uploaded 1 of 2\. menu\.txt: /)
      .waitFor();
    await visit.expectRefusal(422);
    await inspect('memory-upload');
    await page.getByLabel('Charset').fill('windows-1252');
    await button('Upload').click();
    await row('Café').waitFor();

    await button('Choose a model').click();
    await dialog().getByLabel('Model').selectOption({ label: 'mock-embedding' });
    await button('Save').click();
    await page.getByText('3 of 3').waitFor();
    await button('Embed again').click();
    await page.getByRole('radio', { name: 'All of them' }).check();
    await button('Embed').click();
    await page.getByText('Embedding goes on in the background.').waitFor();
    await inspect('memory');

    await link('Search').click();
    await page.getByLabel('What to look for').fill('refunds signature');
    await page.keyboard.press('Enter');
    await page.getByRole('listitem').filter({ hasText: 'second signature' }).getByText('An agent gets this').waitFor();
    await inspect('memory-search');

    await link('Documents').click();
    await link('menu.txt').waitFor();
    await inspect('memory-documents');
    await choose('menu.txt', 'Remove');
    await button('Remove').click();
    await link('menu.txt').waitFor({ state: 'detached' });
    await link('handbook.md').click();
    await button('Show all').click();
    await page.getByRole('button', { name: /^Actions for # Travel/ }).click();
    await page.getByRole('menuitem', { name: 'Forget' }).click();
    await button('Forget').click();
    await heading('No entry matches').waitFor();
    expect((await api.memory.list({ id })).items).toMatchObject([{ kind: 'note' }]);
  });

  inFull('files are uploaded, shown, downloaded and deleted, and only a raster is an image', async () => {
    await open('files');
    await heading('The workspace is empty').waitFor();
    const png = await page.screenshot({ clip: { x: 0, y: 0, width: 400, height: 200 } });
    const svg = '<svg xmlns="http://www.w3.org/2000/svg"/>';
    await button('Upload').click();
    await dialog()
      .getByLabel('Files')
      .setInputFiles([file('chart.png', png), file('fake.png', svg), file('Q1 #2.md', '# Sales')]);
    await page.getByLabel('Into a folder').fill('reports');
    await dialog().getByRole('button', { name: 'Upload' }).click();
    await link('reports').click();
    await link('chart.png').waitFor();
    await inspect('workspace');
    await link('chart.png').click();
    const image = page.getByRole('img', { name: 'reports/chart.png' });
    expect(await image.evaluate((element) => element.decode().then(() => element.naturalWidth))).toBe(400);
    await inspect('workspace-image');
    const [download] = await Promise.all([page.waitForEvent('download'), button('Download').click()]);
    expect(png.equals(await readFile(await download.path()))).toBe(true);
    await link('Close the file').click();
    await link('fake.png').click();
    await page.getByText('so it is not shown').waitFor();
    await link('reports').click();
    await link('Q1 #2.md').click();
    await heading('Sales').waitFor();
    await button('Delete').click();
    await dialog().getByRole('button', { name: 'Delete' }).click();
    await link('chart.png').waitFor();

    await link('Private').click();
    await heading('Nothing is here').waitFor();
    await button('Upload').click();
    await dialog().getByLabel('Files').setInputFiles(file('mine.txt', 'Only mine'));
    await dialog().getByRole('button', { name: 'Upload' }).click();
    await link('mine.txt').click();
    await page.getByText('Only mine').waitFor();
    await link('Shared').click();
    await choose('reports', 'Delete');
    await button('Delete').click();
    await heading('The workspace is empty').waitFor();
    expect((await api.workforces.files({ id, path: '~' })).items).toMatchObject([{ path: '~/mine.txt' }]);
  });

  inFull('a schedule is made in plain terms, shows its next runs, and is changed and switched off', async () => {
    await open('triggers');
    await link('New trigger').click();
    await page.getByLabel('Name', { exact: true }).fill('Weekly digest');
    await page.getByLabel('Repeat').selectOption('week');
    await page.getByLabel('On', { exact: true }).selectOption('Friday');
    await page.getByLabel('At', { exact: true }).fill('16:30');
    await page.getByLabel('Time zone').selectOption('Europe/Berlin');
    await page.getByLabel('Objective').fill('Sum up what changed in the workspace.');
    await inspect('trigger-new');
    await button('Make the trigger').click();
    await page.getByText('Every Friday at 16:30, Europe/Berlin').waitFor();
    expect(await visit.card('Next runs').getByRole('listitem').count()).toBe(5);
    await inspect('trigger-schedule');

    await link('Settings').click();
    await page.getByLabel('Repeat').selectOption('custom');
    expect(await page.getByLabel('Cron expression').inputValue()).toBe('30 16 * * 5');
    await page.getByLabel('Cron expression').fill('now and then');
    await button('Save').click();
    await page.locator('[name=schedule][aria-invalid=true]').waitFor();
    await visit.expectRefusal(422);
    await inspect('trigger-settings');
    await page.getByLabel('Cron expression').fill('@yearly');
    await button('Save').click();
    await page.getByText('@yearly, Europe/Berlin').waitFor();
    await page.getByRole('switch').click();
    await page.getByText('Weekly digest is off.').waitFor();
    expect((await api.triggers.list({ id })).items).toMatchObject([{ schedule: '@yearly', enabled: false }]);
  });

  inFull("a webhook's secret is shown once, works until it is replaced, and its deliveries are listed", async () => {
    await visit.go(`/workforces/${id}/triggers/new`, 'New trigger');
    await page.getByLabel('Name', { exact: true }).fill('Triage');
    await page.getByRole('radio', { name: 'GitHub' }).check();
    await page.getByLabel('Events').fill('issues.opened');
    await page.getByLabel('Objective').fill('Triage the issue.');
    await button('Make the trigger').click();
    const shown = (name) => dialog().getByRole('group', { name }).locator('code').innerText();
    const [secret, address] = [await shown('Signing secret'), await shown('Address')];
    await inspect('trigger-secret');
    await button('Done').click();
    await heading('Deliveries').waitFor();
    expect(await page.content()).not.toContain(secret);

    async function deliver(key, issue) {
      const body = JSON.stringify({ action: 'opened', issue });
      const signature = `sha256=${createHmac('sha256', key).update(body).digest('hex')}`;
      const headers = {
        'x-github-event': 'issues',
        'x-github-delivery': `d-${issue}`,
        'x-hub-signature-256': signature,
      };
      return (await fetch(address, { method: 'POST', headers, body })).status;
    }
    expect(await deliver(secret, 1)).toBe(200);
    await button('More actions').click();
    await page.getByRole('menuitem', { name: 'Replace the secret' }).click();
    await button('Replace').click();
    expect([await deliver(await shown('Signing secret'), 2), await deliver(secret, 3)]).toEqual([200, 401]);
    await button('Done').click();
    await row('Rejected').waitFor();
    await inspect('trigger-webhook');

    await link('Example team').click();
    await row('GitHub: issues.opened').waitFor();
    await inspect('triggers');
    await choose('Triage', 'Remove');
    await button('Remove').click();
    await row('GitHub: issues.opened').waitFor({ state: 'detached' });
  });
}
