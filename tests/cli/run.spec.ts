import { jest } from '@jest/globals';
import { mkdir, readdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { CHECKOUT } from '#lib/embedded';
import { calling, createTestFolder, Gate, inFull, planning, ScriptedModel } from '#lib/testing';
import { retinue, START_MS, stopAll } from './retinue.js';

jest.setTimeout(START_MS);

const TEAM = 'version: 1\nname: Team\nagents:\n  - name: Lead\n    tools: [read_file, write_file]\n';

let model, cwd, TMPDIR;
beforeAll(async () => (model = await ScriptedModel.start()));
afterAll(() => model.stop());
beforeEach(async () => {
  [cwd, TMPDIR] = [await createTestFolder(), await createTestFolder()];
  await writeFile(join(cwd, 'team.yaml'), TEAM);
});
afterEach(stopAll);

const settingsFor = ({ url }) => ({ LLM_API_BASE: url, LLM_MODEL: 'mine', LLM_API_KEY: 'sk-own' });
const run = (args, env = {}) => retinue(['run', ...args], { TMPDIR, ...env }, { cwd });
const textOf = (path) => readFile(join(cwd, path), 'utf8');

describe('nothing starts, and the exit code is 2, with', () => {
  test.each([
    ['no model', ['team.yaml', 'Go.'], { LLM_API_BASE: '', LLM_MODEL: '' }, /Set LLM_API_BASE and LLM_MODEL/],
    ['a missing file', ['absent.yaml', 'Go.'], {}, /Cannot read absent.yaml: no such file/],
    ['a wrong file', ['wrong.yaml', 'Go.'], {}, /\nwrong.yaml:6:5: agents.0.tool: .*\nwrong.yaml:7:11: approval: /],
    ['no objective', ['team.yaml'], {}, /Give an objective/],
    ['an objective without quotes', ['team.yaml', 'Go', 'on.'], {}, /too many arguments/],
    ['a limit out of range', ['team.yaml', 'Go.', '--max-revisions', '11'], {}, /--max-revisions: .*10/],
    ['a plan that nobody could approve', ['manual.yaml', 'Go.'], {}, /nobody is at a terminal.*--yes/],
    ['nowhere to save', ['team.yaml', 'Go.', '--output', 'team.yaml/out'], {}, /Cannot save files in team.yaml/],
    ['a folder as input', ['team.yaml', 'Go.', '--input', '.'], {}, /--input takes files/],
    ['a flag of --url', ['team.yaml', 'Go.', '--model', 'other'], {}, /go with --url/],
  ])('%s', async (_, args, env, message) => {
    await writeFile(join(cwd, 'wrong.yaml'), `${TEAM}    tool: x\napproval: yes\n`);
    await writeFile(join(cwd, 'manual.yaml'), `${TEAM}approval: manual\n`);
    const { code, output, stdout } = await run(args, { ...settingsFor(model.endpoint()), ...env }).ended;
    expect({ code, output, stdout }).toEqual({ code: 2, output: expect.stringMatching(message), stdout: '' });
    expect(output).not.toContain('Starting');
  });
});

inFull('a file runs on the LLM_ settings with its inputs, and its files are saved beside earlier ones', async () => {
  const endpoint = model.endpoint(({ kind, round, results }) => {
    if (kind === 'plan') return planning(['report', 'Writer']);
    if (kind === 'subtask' && round === 0) return calling('read_file', { path: 'notes.md' });
    if (kind === 'subtask' && round === 1) return calling('write_file', { path: 'a/report.md', content: results[0] });
  });
  await writeFile(join(cwd, 'notes.md'), 'My notes 🙂');
  await mkdir(join(cwd, 'retinue-output/research-1/a'), { recursive: true });
  await writeFile(join(cwd, 'retinue-output/research-1/a/report.md'), 'An earlier report');

  const args = [join(CHECKOUT, 'examples/research.yaml'), 'Sum up.', '--input', 'notes.md'];
  const { code, output, stdout } = await run(args, settingsFor(endpoint)).ended;
  expect(output).toMatch(/\nPlanning\n[^]*used write_file[^]*\nReceipt\n[^]*, completed\n[^]*saved in .*research-2\n/);
  expect(output).not.toMatch(/rehearsal|sk-own/);
  expect({ code, stdout }).toEqual({ code: 0, stdout: 'The final result.\n' });
  expect(endpoint.asks[0]).toMatchObject({ model: 'mine', apiKey: 'sk-own' });
  expect(endpoint.asks[0].task).toContain('Sum up.\n\nThese files are in the workspace:\n- notes.md');
  expect(await textOf('retinue-output/research-2/a/report.md')).toBe('My notes 🙂');
  expect(await textOf('retinue-output/research-1/a/report.md')).toBe('An earlier report');
  expect(await readdir(TMPDIR)).toEqual([]);
});

/** Runs a team that writes one file, and then waits in a model call until `release` opens. */
async function runUntilWritten(args) {
  const [written, release] = [new Gate(), new Gate()];
  const endpoint = model.endpoint(async ({ kind, round }) => {
    if (kind !== 'subtask') return;
    if (round === 0) return calling('write_file', { path: 'draft.md', content: 'Half done' });
    written.open();
    await release.opened;
  });
  const running = run(args, settingsFor(endpoint));
  await Promise.race([written.opened, running.ended]);
  return { running, release };
}

inFull('Ctrl-C cancels the execution, and keeps its receipt and what was written', async () => {
  await writeFile(join(cwd, 'team.yaml'), `${TEAM}    provider: Elsewhere\n    model: other\n`);
  const { running } = await runUntilWritten(['team.yaml', 'Go.', '--json', '--output', 'out']);
  const { code, stdout, output } = await running.stop('SIGINT');

  expect(output).toContain("The file's model for Lead, other, is not used.");
  expect(JSON.parse(stdout)).toMatchObject({
    execution: { status: 'cancelled' },
    receipt: { model_calls: [{ outcome: 'replied' }, { outcome: 'replied' }, { outcome: 'failed' }] },
    files: { paths: ['draft.md'] },
    error: 'Interrupted.',
  });
  expect(code).toBe(130);
  expect(await textOf('out/team-1/draft.md')).toBe('Half done');
  expect(await readdir(TMPDIR)).toEqual([]);
});

inFull('files that cannot be saved where they should be are not lost', async () => {
  const { running, release } = await runUntilWritten(['team.yaml', 'Go.']);
  await writeFile(join(cwd, 'retinue-output'), 'In the way');
  release.open();
  const { code, stdout, output } = await running.ended;

  expect({ code, stdout }).toEqual({ code: 1, stdout: 'The final result.\n' });
  const [, refuge] = /Cannot make retinue-output.* files are in (.*)\n/.exec(output);
  expect(await readFile(join(refuge, 'draft.md'), 'utf8')).toBe('Half done');
});
