import { audit, auth, invitations, recovery, users } from '#lib/contracts';
import { newId, sql } from '#lib/database';
import { Consumers } from '#lib/events';
import { encode, NoticeSchema } from '#lib/protocol';
import { log } from '#lib/runtime';
import { eventually, selfSigned } from '#lib/testing';
import { jest } from '@jest/globals';
import { execFile } from 'node:child_process';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Mailbox, PUBLIC_URL, tokenIn } from '../../test/mailbox.js';
import { outcome, PASSWORD, People, someEmail } from '../../test/people.js';
import { sendFrom, tally, times } from '../../test/visitors.js';
import { DirectoryHandlers } from '../directory/directory.handlers.js';
import { NOTICE_ALLOWANCE } from '../directory/notice.consumer.js';
import { Throttle } from '../sign-ins/throttle.service.js';
import { MailSettings } from './mail.settings.js';
import { Mailer } from './mailer.service.js';
import { failureOf, sendMail } from './smtp.js';

const NEW_PASSWORD = 'another long passphrase';
const DEAD = /^422 This link is unknown, used/;

let mailbox, people, owner;
beforeAll(async () => {
  mailbox = await Mailbox.start();
  people = await People.start(mailbox.environment);
  await people.services.startService('identity');
  owner = await people.register();
});
afterAll(async () => {
  await people?.services.stop();
  await mailbox?.stop();
});

const drained = () =>
  eventually(async () =>
    expect(await people.database.rows(sql`SELECT id FROM mails UNION ALL SELECT id FROM reset_requests`)).toEqual([]),
  );
const accept = (token) => people.anonymously(invitations.accept, { token, name: 'Colleague', password: PASSWORD });
const forgot = (email) => people.anonymously(recovery.requestReset, { email });
const reset = (token) => people.anonymously(recovery.resetPassword, { token, password: NEW_PASSWORD });
const deliveryOf = async ({ id }) => (await owner.call(invitations.list)).items.find((each) => each.id === id).delivery;

describe('mail', () => {
  it('goes once for each commit, from two replicas, and never for a rollback', async () => {
    const mailer = people.services.get('identity', Mailer);
    const [undone, ...kept] = Array.from({ length: 9 }, someEmail);
    const queue = (recipient) => mailer.queue({ recipient, subject: 'A notice', body: 'Text.' });
    const failing = people.database.transaction(() => queue(undone).then(() => Promise.reject(new Error('Undone'))));
    await expect(failing).rejects.toThrow('Undone');
    await people.database.transaction(() => Promise.all(kept.map(queue)));
    await drained();
    expect([undone, ...kept].map((address) => mailbox.to(address).length)).toEqual([0, ...kept.map(() => 1)]);
  });

  it('is tried again after a passing refusal, and leaves no token in the database or the log', async () => {
    const warn = jest.spyOn(log, 'warn');
    const email = someEmail();
    mailbox.refusals.set(email, [451]);
    const invitation = await owner.call(invitations.create, { email });
    expect(invitation).toMatchObject({ link: null, delivery: 'queued' });
    await eventually(async () => expect(await deliveryOf(invitation)).toBe('sent'));

    const tokens = mailbox.to(email).map(tokenIn);
    const { dump } = await people.database.row(sql`SELECT schema_to_xml('public', true, false, '')::text AS dump`);
    const logged = JSON.stringify(warn.mock.calls);
    expect([tokens.length, dump.includes(email), logged.includes('451')]).toEqual([2, true, true]);
    for (const token of tokens) expect(dump + logged).not.toContain(token.slice(4));
    // The first try may have arrived after all, and either link spends the other.
    const { user } = await accept(tokens[0]);
    expect(await outcome(accept(tokens[1]))).toMatch(DEAD);
    expect(await owner.call(users.get, { id: user.id })).toMatchObject({ email, email_verified: true });
  });

  it('is given up after a final refusal, which the invitation shows', async () => {
    const email = someEmail();
    mailbox.refusals.set(email, [550]);
    const invitation = await owner.call(invitations.create, { email });
    await drained();
    expect([await deliveryOf(invitation), mailbox.to(email).length]).toEqual(['failed', 1]);
  });

  it('keeps a name as text, and says how to use its link at the public address', async () => {
    const name = '<b>Zoë</b> "=?utf-8?Q?x?=", Bcc: other@example.com';
    const email = someEmail();
    await (await people.register({ name })).call(invitations.create, { email });
    const mail = await mailbox.nth(email);
    expect(mail).toMatchObject({ recipients: [email], subject: 'You are invited to Retinue', html: false });
    expect(JSON.stringify(mail.headerLines)).not.toContain('other@');
    expect(mail.text).toContain(JSON.stringify(name));
    expect(mail.text).toContain(`\n${PUBLIC_URL}/accept-invitation#token=rtl_`);
    expect(mail.text).toContain(`${PUBLIC_URL}/api/v1${invitations.accept.path}\n`);
    const body = JSON.parse(mail.text.trim().split('\n').at(-1));
    expect((await people.anonymously(invitations.accept, body)).user.email).toBe(email);
  });

  it('is not sent in the clear where STARTTLS is required', async () => {
    const letter = { recipient: someEmail(), subject: 'A notice', body: 'Text.' };
    const settings = new MailSettings({ ...mailbox.environment, SMTP_STARTTLS: 'required' });
    await expect(sendMail(settings, letter)).rejects.toThrow(/STARTTLS/);
    expect(mailbox.to(letter.recipient)).toEqual([]);
  });

  it.each([
    [{ SMTP_FROM: '' }, 'SMTP_FROM is required'],
    [{ RETINUE_PUBLIC_URL: '' }, 'RETINUE_PUBLIC_URL is required'],
    [{ RETINUE_PUBLIC_URL: `${PUBLIC_URL}/#a` }, 'RETINUE_PUBLIC_URL must be'],
    [{ SMTP_URL: 'smtp://127.0.0.1?debug=true' }, 'SMTP_URL must have no path or query'],
    [{ SMTP_URL: 'smtp://user:100%@127.0.0.1' }, 'written as %25'],
  ])('refuses the settings %j', (changes, sentence) => {
    expect(() => new MailSettings({ ...mailbox.environment, ...changes })).toThrow(sentence);
  });
});

describe.each([
  ['STARTTLS', false],
  ['TLS from the start', true],
])('mail over %s', (_, secure) => {
  const run = promisify(execFile);
  const letter = { recipient: 'colleague@example.com', subject: 'A notice', body: 'Text.' };
  const boxes = {};
  let folder;

  async function certificateFor(altName) {
    const { key, certificate } = await selfSigned(altName, { keyType: 'ec', altName });
    return { key, cert: certificate, secure };
  }

  beforeAll(async () => {
    folder = await mkdtemp(join(tmpdir(), 'retinue-smtp-'));
    const [right, misnamed] = [await certificateFor('IP:127.0.0.1'), await certificateFor('DNS:mail.example.com')];
    await writeFile(join(folder, 'trusted.pem'), right.cert + misnamed.cert);
    [boxes.right, boxes.misnamed] = await Promise.all([Mailbox.start(right), Mailbox.start(misnamed)]);
  });
  beforeEach(() => Object.values(boxes).forEach((box) => (box.mails = [])));
  afterAll(() => Promise.all([...Object.values(boxes).map((box) => box.stop()), rm(folder, { recursive: true })]));

  const settingsOf = (box) => new MailSettings({ ...box.environment, SMTP_STARTTLS: 'required' });

  /** Node reads NODE_EXTRA_CA_CERTS only when it starts, so this sends from a process of its own, with the build. */
  function sendTrusting(box) {
    const script =
      'const [, url, input] = process.argv; import(url).then((smtp) => smtp.sendMail(...JSON.parse(input)))';
    const built = new URL('../../dist/mail/smtp.js', import.meta.url).href;
    const env = { ...process.env, NODE_EXTRA_CA_CERTS: join(folder, 'trusted.pem') };
    return run(process.execPath, ['-e', script, built, JSON.stringify([settingsOf(box), letter])], { env });
  }

  it('arrives encrypted at a server whose certificate is trusted', async () => {
    await sendTrusting(boxes.right);
    expect(boxes.right.mails).toMatchObject([{ recipients: [letter.recipient], secure: true }]);
  });

  it('is kept from a server whose certificate is not trusted, to be tried again', async () => {
    const error = await sendMail(settingsOf(boxes.right), letter).catch((thrown) => thrown);
    expect(failureOf(error)).toMatchObject({ reason: expect.stringMatching(/self.signed/), isFinal: false });
    expect(boxes.right.mails).toEqual([]);
  });

  it("is kept from a server that shows another host's certificate", async () => {
    await expect(sendTrusting(boxes.misnamed)).rejects.toThrow(/does not match certificate/);
    expect(boxes.misnamed.mails).toEqual([]);
  });
});

describe('an email address', () => {
  it('is verified once, by the newest link, which does nothing else', async () => {
    const user = await people.register();
    const first = await mailbox.token(user.email, /Verify/);
    await user.call(recovery.requestVerification);
    const second = await mailbox.token(user.email, /Verify/, 2);
    const verify = (token) => outcome(people.anonymously(recovery.verifyEmail, { token }));

    expect(await verify(first)).toMatch(DEAD);
    expect(await outcome(reset(second))).toMatch(DEAD);
    expect((await user.call(users.get, { id: user.id })).email_verified).toBe(false);
    expect([await verify(second), await verify(second)]).toEqual(['accepted', expect.stringMatching(DEAD)]);
    expect((await user.call(users.get, { id: user.id })).email_verified).toBe(true);
    expect(await outcome(user.call(recovery.requestVerification))).toMatch(/^409 .*verified already/);
  });
});

describe('a forgotten password', () => {
  it('gets the same answers and the same throttle whether or not the address has a user', async () => {
    const [{ email: known }, unknown] = [await people.register(), someEmail()];
    const answers = async (email) => [
      [await forgot(email), await forgot(` ${email.toUpperCase()} `), await forgot(email)],
      (await outcome(forgot(email))).slice(0, 3),
    ];
    const expected = [Array(3).fill({ sends_mail: true }), '429'];
    expect([await answers(known), await answers(unknown)]).toEqual([expected, expected]);
    await drained();
    expect([mailbox.to(known, /Reset/).length, mailbox.to(unknown).length]).toEqual([3, 0]);
  });

  it('is asked about ten times a minute from one network address', async () => {
    const ask = () => sendFrom(people, { ip: '192.0.2.1' }, { email: someEmail() }, recovery.requestReset);
    expect(tally(await times(12, ask))).toEqual({ 202: 10, 429: 2 });
  });

  it('is answered without reading the users, so the time taken tells nothing', async () => {
    await people.database.transaction(async () => {
      await people.database.execute(sql`LOCK TABLE users`);
      expect(await forgot(owner.email)).toEqual({ sends_mail: true });
    });
  });

  it('is reset once, which ends every sign-in and every other link, and tells the user', async () => {
    const user = await people.register();
    await Promise.all([forgot(user.email), forgot(user.email)]);
    const [token, other] = [await mailbox.token(user.email, /Reset/), await mailbox.token(user.email, /Reset/, 2)];

    const both = await Promise.all([outcome(reset(token)), outcome(reset(token))]);
    expect(both.sort()).toEqual([expect.stringMatching(DEAD), 'accepted']);
    expect(await outcome(reset(other))).toMatch(DEAD);
    expect(await people.standing(user.token)).toBe('revoked');
    expect(await outcome(people.anonymously(auth.refresh, { refresh_token: user.refresh_token }))).toMatch(/^401/);
    expect(await outcome(people.login(user.email))).toMatch(/^401/);
    expect((await people.login(user.email, NEW_PASSWORD)).id).toBe(user.id);
    expect((await mailbox.nth(user.email, /was changed/)).text).not.toContain('rtl_');
  });

  it("has an administrator's link mailed to the user, and not shown", async () => {
    const { id, email } = await people.colleagueOf(owner);
    expect(await owner.call(recovery.issueReset, { id })).toMatchObject({ link: null, delivery: 'queued' });
    expect(await reset(await mailbox.token(email, /Reset/))).toEqual({ changed: true });
  });
});

describe('an extension', () => {
  function notify(user, more = {}) {
    const notice = {
      sender: 'tickets',
      accountId: user.account_id,
      userId: user.id,
      subject: 'Überfällig',
      text: '<b>Two</b>',
    };
    const payload = encode(NoticeSchema, { ...notice, ...more });
    return people.services.get('identity', Consumers).handleOnce(NoticeSchema.typeName, newId(), payload);
  }

  it('has a notice mailed as plain text, to a user of the account that it names and no other', async () => {
    await notify(owner, { accountId: newId(), subject: 'Astray' });
    await notify(owner, { path: '/tickets?late=1' });
    const { text, html } = await mailbox.nth(owner.email, /Überfällig/);
    expect([text, html]).toEqual([expect.stringContaining(`<b>Two</b>\n\n${PUBLIC_URL}/tickets?late=1\n`), false]);
    expect(mailbox.to(owner.email, /Astray/)).toEqual([]);
  });

  it.each([
    { subject: 'a\r\nBcc: b@example.com' },
    { text: 'x'.repeat(10_001) },
    { path: '.example.com' },
    { userId: 'a' },
  ])('has a malformed notice refused (%#)', (fault) =>
    expect(notify(owner, fault)).rejects.toMatchObject({ code: 'VALIDATION_ERROR' }),
  );

  it('cannot flood a mailbox, and what is held back is in the audit log', async () => {
    const throttle = people.services.get('identity', Throttle);
    for (let n = 0; n < NOTICE_ALLOWANCE.limit; n++)
      await throttle.spend('notices from loud', owner.id, NOTICE_ALLOWANCE);
    await notify(owner, { sender: 'loud', subject: 'Once more' });
    await eventually(async () => {
      const { items } = await owner.call(audit.list, { action: 'notices.mail' });
      expect(items).toMatchObject([{ target_id: owner.id, details: { sender: 'loud', reason: 'too_many' } }]);
    });
    expect(mailbox.to(owner.email, /Once more/)).toEqual([]);
  });

  it('is told the names of users of the account that it asks about, and no address', async () => {
    const find = (accountId) =>
      people.services.get('identity', DirectoryHandlers).find({ request: { accountId, userIds: [owner.id, newId()] } });
    const user = { userId: owner.id, name: expect.any(String), active: true, person: true };
    expect([await find(owner.account_id), await find(newId())]).toEqual([{ users: [user] }, { users: [] }]);
  });
});
