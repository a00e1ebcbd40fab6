// Makes the README's pictures: the real services and console, with a model that follows the script below.
import { createClient } from '#lib/client';
import { Instance, newPassword } from '#lib/embedded';
import { calling, completing, Gate, neutralEnvironment, ScriptedModel } from '#lib/testing';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { launch } from './chromium.js';

const FOLDER = fileURLToPath(new URL('../../docs/images', import.meta.url));
const never = new Promise(() => undefined);
/** Streamed text is not replayed, so no model speaks until the page is following. */
const watched = new Gate();
const speaking = (text) => ({ text, stall: never });
const writing = (text, path) => ({ text, ...calling('write_file', { path, content: `${text}\n` }) });

/** Each subtask has its agent, the subtasks that it waits for, and its replies in turn. */
const TEAMS = {
  'Research desk': {
    agents: ['Editor', 'Researcher', 'Analyst', 'Writer'],
    objective: 'Write a two-page brief on how often signing keys should be rotated.',
    subtasks: {
      'Collect the guidance': [
        'Researcher',
        [],
        writing('Three sources give a period. I am saving my notes on them.', 'sources.md'),
      ],
      'List our own keys': [
        'Analyst',
        [],
        writing('We sign tokens, receipts and the ledger, each with its own key.', 'keys.md'),
      ],
      'Weigh the costs': [
        'Analyst',
        ['Collect the guidance', 'List our own keys'],
        speaking(
          'A rotation costs little once verifiers fetch the keys by themselves, so the period is bounded by the longest cache, and',
        ),
      ],
      'Draft the brief': [
        'Writer',
        ['Collect the guidance'],
        calling('ask_peer', {
          agent: 'Researcher',
          question: 'Do the sources tell signing keys from encryption keys?',
        }),
      ],
      'Edit for length': ['Editor', ['Weigh the costs', 'Draft the brief']],
    },
    answer: 'Two of the three do. A signing key is retired sooner, since nothing has to be encrypted again, while',
  },
  'Release crew': {
    agents: ['Lead', 'Developer', 'Tester'],
    objective: 'Prepare the release notes, and check the upgrade steps.',
    subtasks: {
      'Draft the notes': [
        'Developer',
        [],
        calling('ask_human', { question: 'Should the notes mention the renamed setting?' }),
      ],
      'Check the upgrade': ['Tester', [], speaking('The first two steps work as written. The third names a flag that')],
    },
  },
  'Support triage': { agents: ['Dispatcher', 'Responder'] },
  'Data watch': { agents: ['Watcher', 'Reporter'] },
};

function scriptOf({ subtasks = {}, answer }) {
  const idOf = (title) => `part-${Object.keys(subtasks).indexOf(title)}`;
  return async ({ kind, subtask, round }) => {
    await watched.opened;
    if (kind === 'peer') return speaking(answer);
    if (kind === 'subtask') return subtasks[subtask][2 + round] ?? completing('Saved in the workspace.');
    if (kind !== 'plan') return undefined;
    return calling('submit_plan', {
      strategy: 'Gather the facts first, then write.',
      subtasks: Object.entries(subtasks).map(([title, [agent, after]]) => ({
        id: idOf(title),
        agent,
        title,
        instructions: `${title}.`,
        depends_on: after.map(idOf),
      })),
    });
  };
}

async function hire(api, model, name, team) {
  const base_url = model.endpoint(scriptOf(team)).url;
  const models = [{ id: 'scripted', input_price: 30_000, output_price: 150_000 }];
  const { id: provider_id } = await api.providers.create({ name, type: 'openai-compatible', base_url, models });
  const agent_ids = [];
  for (const agent of team.agents)
    agent_ids.push(
      (await api.agents.create({ name: agent, provider_id, model: 'scripted', tools: ['group:files'] })).id,
    );
  return api.workforces.create({ name, leader_id: agent_ids[0], agent_ids });
}

async function photograph(page, api, model, admin) {
  const workforces = {};
  for (const [name, team] of Object.entries(TEAMS)) workforces[name] = await hire(api, model, name, team);
  await page.goto('/floor');
  await page.getByLabel('Email').fill(admin.email);
  await page.getByLabel('Password').fill(admin.password);
  await page.keyboard.press('Enter');
  await page.getByRole('heading', { name: 'Floor' }).waitFor();

  const run = (name) => api.executions.start({ id: workforces[name].id, objective: TEAMS[name].objective });
  const hear = (text) => page.getByText(text).first().waitFor();
  await run('Release crew');
  const { id } = await run('Research desk');
  await page.getByRole('region', { name: 'Research desk', exact: true }).waitFor();
  await page.waitForTimeout(1000);
  watched.open();
  for (const text of ['Two of the three do.', 'A rotation costs little', 'renamed setting']) await hear(text);
  await page.waitForTimeout(1500);
  await page.screenshot({ path: join(FOLDER, 'floor.png') });

  await page.emulateMedia({ colorScheme: 'dark' });
  await page.goto(`/executions/${id}`);
  await hear('Do the sources tell');
  await page.waitForTimeout(1000);
  await page.screenshot({ path: join(FOLDER, 'execution.png') });
}

const dataDir = await mkdtemp(join(tmpdir(), 'retinue-pictures-'));
const admin = { email: 'admin@example.com', password: newPassword() };
const model = await ScriptedModel.start();
const env = {
  ...neutralEnvironment(),
  RETINUE_ADMIN_EMAIL: admin.email,
  RETINUE_ADMIN_PASSWORD: admin.password,
  RETINUE_EGRESS_ALLOW: new URL(model.endpoint().url).host,
  RETINUE_MODEL_TIMEOUT: '5m',
};
let instance, browser;
try {
  instance = await Instance.open({ dataDir, env, port: 0, mayRehearse: false });
  await instance.start();
  const baseUrl = instance.layout.url;
  const { access_token: token } = await createClient({ baseUrl }).auth.login(admin);
  browser = await launch();
  const page = await browser.newPage({
    baseURL: baseUrl,
    viewport: { width: 1360, height: 860 },
    locale: 'en-GB',
    colorScheme: 'light',
    reducedMotion: 'reduce',
  });
  await photograph(page, createClient({ baseUrl, token }), model, admin);
  console.log(`The pictures are in ${FOLDER}.`);
} finally {
  await browser?.close();
  await model.stop();
  await instance?.stop();
  await rm(dataDir, { recursive: true, force: true });
}
