import { Gate, inFull } from '#lib/testing';
import { readFile } from 'node:fs/promises';
import { TOTP } from 'otpauth';
import { credentialSteps } from './credential-steps.js';

const PHONE = 'Mozilla/5.0 (iPhone; CPU iPhone OS 18_0 like Mac OS X) Version/18.0 Mobile/15E148 Safari/604.1';

export default function cases(visit) {
  const { press, bearing, shown, field, tick, take, confirm, expectDead } = credentialSteps(visit);
  let owner, page, button, heading, row, choose, inspect, go;
  beforeAll(async () => {
    ({ page, button, heading, row, choose, inspect, go } = visit);
    owner = await visit.newOwner();
    await visit.enter(owner, '/profile');
  });

  const signInAs = ({ email, password }, userAgent) =>
    bearing().auth.login({ email, password }, { headers: { 'user-agent': userAgent } });

  test('says who the user is and what they may do', async () => {
    await visit.card('You').getByText('Not verified').waitFor();
    expect(await visit.card('You').innerText()).toContain(owner.email);
    expect(await page.getByRole('checkbox', { name: 'agent: delete', exact: true }).isChecked()).toBe(true);
    await inspect('profile');
    await go('/profile/security', 'Security');
    await inspect('profile-security');
  });

  test('a token does what its scopes say, until it is revoked', async () => {
    await go('/profile/tokens', 'Personal tokens');
    await button('New token').click();
    await field('Name').fill('Nightly report');
    await field('Expires').selectOption('30');
    await tick('agent: read');
    await tick('execution: read');
    // Escape must not close the dialog on a token that is on its way.
    const answer = new Gate();
    await visit.page.route('**/auth/me/tokens', (route) => answer.opened.then(() => route.continue()), { times: 1 });
    await press('Create token');
    await visit.dialog().getByRole('button', { name: 'Cancel', disabled: true }).waitFor();
    for (let times = 0; times < 2; times++) await visit.page.keyboard.press('Escape');
    answer.open();
    const token = await take('Token');
    await row('Nightly report').waitFor();
    await inspect('profile-tokens');

    const [{ scopes, expires_at }] = (await owner.api.tokens.list()).items;
    expect(scopes).toEqual(['agent:read:*', 'execution:read:*']);
    expect(Math.round((Date.parse(expires_at) - Date.now()) / 86_400_000)).toBe(30);
    expect((await bearing(token).executions.list()).items).toEqual([]);
    await expect(bearing(token).workforces.list()).rejects.toMatchObject({ status: 403 });

    await choose('Nightly report', 'Revoke');
    await confirm('Revoke');
    await heading('You have no tokens').waitFor();
    await expectDead(token);
  });

  inFull('a device is signed out, and then all the others', async () => {
    const [phone, script] = [await signInAs(owner, PHONE), await signInAs(owner, 'curl/8.5.0')];
    await go('/profile/devices', 'Devices');
    await row('Safari on iPhone').waitFor();
    await inspect('profile-devices');
    await choose('Safari on iPhone', 'Sign out');
    await confirm('Sign it out');
    await expectDead(phone.access_token);
    await bearing(script.access_token).auth.me();

    await button('Sign out the others').click();
    await confirm('Sign them out');
    await expectDead(script.access_token);
    owner.api = bearing((await signInAs(owner, 'node')).access_token);
  });

  inFull('a token needs a scope, can be made again, and goes with others', async () => {
    await owner.api.tokens.create({ name: 'Deploys', scopes: ['agent:*', 'task:read'], expires_in_days: 1 });
    await go('/profile/tokens', 'Personal tokens');
    await choose('Deploys', 'Show scopes');
    await inspect('profile-token-scopes');
    await confirm('Close');
    await button('New token').click();
    await field('Name').fill('Empty');
    await press('Create token');
    await visit.dialog().getByText('Tick at least one.').waitFor();
    await confirm('Cancel');

    await choose('Deploys', 'Make one like it');
    await field('Expires').selectOption('other');
    await field('Days').fill('12');
    await inspect('profile-token-new');
    await press('Create token');
    await shown('Token');
    await inspect('profile-token-shown');
    const token = await take('Token');
    const [first, second] = (await owner.api.tokens.list()).items;
    expect(first.scopes).toEqual(second.scopes);
    await row('Deploys').nth(1).waitFor();
    await field('Select all').check();
    await button('Revoke').click();
    await confirm('Revoke 2 tokens');
    await heading('You have no tokens').waitFor();
    await expectDead(token);
  });

  inFull('the theme is chosen in the sidebar or the profile', async () => {
    await go('/profile', 'Profile');
    await button('Use the light theme').click();
    await page.getByRole('button', { name: 'Light', exact: true, pressed: true }).waitFor();
    await button('System').click();
    await button('Use the light theme').waitFor();
  });

  inFull('a chat identity is linked by a code, within chosen scopes, and unlinked', async () => {
    await go('/profile/chat', 'Chat links');
    await button('Link a chat identity').click();
    await inspect('profile-chat-new');
    await page.getByLabel('Only what you choose').check();
    await tick('task: read');
    await press('Make a code');
    const sender = { platform: 'example-chat', workspace: 'T024BE7LD', sender_id: owner.user.id.slice(-8) };
    const linked = await visit.admin.api.chatLinks.redeem({
      ...sender,
      sender_name: 'owner',
      code: await shown('Code'),
    });
    expect(linked.scopes).toEqual(['task:read:*']);
    await page.getByText('example-chat').waitFor();
    await press('Done');
    await inspect('profile-chat');
    await choose('owner', 'Unlink');
    await confirm('Unlink');
    await expect(visit.admin.api.chatLinks.resolve(sender)).rejects.toMatchObject({ status: 404 });
  });

  inFull('two-step sign-in is turned on, given new backup codes and turned off', async () => {
    await go('/profile/security', 'Security');
    await button('Turn on').click();
    await visit.dialog().getByLabel('Password').fill(owner.password);
    await press('Continue');
    await field('Code').fill(new TOTP({ secret: await shown('Key') }).generate());
    await inspect('profile-two-step-scan');
    await press('Turn on');
    const codes = await shown('Backup codes');
    await inspect('profile-two-step-codes');
    const [download] = await Promise.all([page.waitForEvent('download'), press('Download')]);
    expect(await readFile(await download.path(), 'utf8')).toContain(codes);
    await take('Backup codes');
    await expect(signInAs(owner, 'node')).rejects.toMatchObject({ details: { refusal: 'code_required' } });

    async function prove(action, [code]) {
      await button(action).click();
      await visit.dialog().getByLabel('Password').fill(owner.password);
      await field('Code').fill(code);
      await page.keyboard.press('Enter');
    }
    await prove('New backup codes', codes.split('\n'));
    await prove('Turn off', (await take('Backup codes')).split('\n'));
    await button('Turn on').waitFor();
    await signInAs(owner, 'node');
  });

  inFull('the password is changed, if it is typed alike twice', async () => {
    await go('/profile/security', 'Security');
    const password = 'another long passphrase';
    await field('Current password').fill(owner.password);
    await field('New password').fill(password);
    await field('Repeat it').fill(`${password}!`);
    await button('Change password').click();
    await page.getByText('not the same as the new password').waitFor();
    await field('Repeat it').fill(password);
    await button('Change password').click();
    await page.getByText('Your password is changed.').waitFor();
    expect(await field('New password').inputValue()).toBe('');
    await signInAs({ ...owner, password }, 'node');
  });
}
