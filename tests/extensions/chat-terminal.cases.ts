import { eventually, inFull, ScriptedModel } from '#lib/testing';
import { hasTerminal, retinue, stopAll } from '../cli/retinue.js';
import { newOffice, usualScript } from './chat-journey.js';

export default function terminalCases(visit) {
  let model;
  beforeAll(async () => (model = await ScriptedModel.start()));
  afterAll(() => stopAll().then(() => model?.stop()));

  const chat = ({ token }, args, options) =>
    retinue(['chat', '--url', visit.stack.url, ...args], { RETINUE_TOKEN: token }, options);

  it('holds a conversation on a pipe, with no escape left in what a model wrote', async () => {
    const office = await newOffice(visit, model, (ask) =>
      ask.kind === 'solo' ? { text: '\u001b]0;title\u0007\u001b[2JGood\r\u009b morning' } : usualScript(ask),
    );
    const input = '\uFEFFHello\r\n/run Night Desk Write.\r\n/approve\r\n/approve\r\nthe night shift';
    const { code, stdout } = await chat(office, ['--agent', 'scribe'], { input }).ended;
    expect(stdout).toMatch(/^Good ?morning\n.*this plan.*write_file.*Who will read it.*For the night shift\.\n$/s);
    expect(stdout).not.toMatch(/(?!\n)\p{Cc}/u);
    expect(code).toBe(0);
  });

  inFull('says by its exit code that a name is unknown, or that work still waits', async () => {
    const office = await newOffice(visit, model);
    expect(await chat(office, ['--agent', 'Nobody'], { input: 'Hello' }).ended).toMatchObject({ code: 1, stdout: '' });
    const { code, output } = await chat(office, ['--workforce', 'Night Desk'], { input: '/whoami\nWrite.\n' }).ended;
    expect([code, output]).toEqual([
      3,
      expect.stringMatching(/You are owner-.*proposes this plan.*goes on, or waits/s),
    ]);
  });

  inFull('cancels its work on an interruption', async () => {
    const office = await newOffice(visit, model);
    const statuses = async () => (await office.owner.api.executions.list()).items.map(({ status }) => status);
    const piped = chat(office, ['--workforce', 'Night Desk']);
    piped.type('Write.\n');
    await piped.prints(/(proposes this plan)/);
    expect([(await piped.stop('SIGINT')).code, await statuses()]).toEqual([130, ['cancelled']]);
    if (!hasTerminal) return;

    const run = chat(office, ['--agent', 'Scribe'], { terminal: true });
    await run.prints(/(Ctrl-D leaves)/);
    run.type('Hello\r');
    await run.prints(/(You said: Hello)/);
    run.type('/run Night Desk Write.\r');
    await run.prints(/(Approve: )/);
    run.type('\u0003');
    await run.prints(/(work is cancelled)/);
    await eventually(async () => expect(await statuses()).toEqual(['cancelled', 'completed', 'cancelled']));
    run.type('\u0004');
    expect((await run.ended).code).toBe(0);
  });
}
