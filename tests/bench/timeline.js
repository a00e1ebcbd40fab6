import { setTimeout as sleep } from 'node:timers/promises';
import { launch } from '../console/chromium.js';
import { median } from './median.js';

const ROUNDS = 5;
const FRAMES = 120;
/** A fast turn of the wheel: 7,200 pixels a second. */
const PIXELS_A_FRAME = 120;
const MAKING_MS = 300_000;
const PANE = '[aria-label=Timeline]';

async function stored({ client, workforce }, objective) {
  const { id } = await client.executions.start({ id: workforce.id, objective, limits: { max_rounds: 10_000 } });
  for (const began = Date.now(); ;) {
    const { status, error, last_seq } = await client.executions.get({ id });
    if (status === 'completed') return { id, steps: last_seq };
    if (!['queued', 'running'].includes(status)) throw new Error(`The execution is ${status}. ${error ?? ''}`);
    if (Date.now() - began > MAKING_MS) throw new Error(`The execution took too long, and has ${last_seq} steps.`);
    await sleep(250);
  }
}

/** In the page: scrolls from a share of the way down, turning round at either end, and gives each frame's length. */
async function scroll(pane, { from, frames, pixels }) {
  const frame = () => new Promise((resolve) => globalThis.requestAnimationFrame(resolve));
  pane.scrollTop = from * pane.scrollHeight;
  await frame();
  const lengths = [];
  let rows = 0;
  for (let last = await frame(); lengths.length < frames;) {
    const room = pixels > 0 ? pane.scrollHeight - pane.clientHeight - pane.scrollTop : pane.scrollTop;
    if (room < 1) pixels = -pixels;
    pane.dispatchEvent(new globalThis.WheelEvent('wheel', { bubbles: true, deltaY: pixels }));
    pane.scrollTop += pixels;
    const now = await frame();
    lengths.push(now - last);
    last = now;
    rows = Math.max(rows, pane.querySelectorAll('[aria-posinset]').length);
  }
  return { lengths, rows };
}

async function visit(page, { id }, from) {
  const began = performance.now();
  await page.goto(`/executions/${id}?tab=timeline`);
  await page.locator(`${PANE} li`).first().waitFor();
  const first = performance.now() - began;
  await page.getByText(/^[\d,]+ steps$/).waitFor();
  const all = performance.now() - began;
  // What is out of sight is not painted.
  await page.locator(PANE).scrollIntoViewIfNeeded();
  const { lengths, rows } = await page.locator(PANE).evaluate(scroll, { from, frames: FRAMES, pixels: PIXELS_A_FRAME });
  await page.locator(PANE).press('End');
  await page.locator(PANE).getByText('The execution completed').waitFor();
  const mean = lengths.reduce((sum, ms) => sum + ms) / FRAMES;
  return { first, all, mean, p95: lengths.toSorted((a, b) => a - b)[Math.floor(0.95 * FRAMES)], rows };
}

/** The console's timeline in Chromium, for a stored execution of 10,000 steps beside one of 100. */
export async function timeline({ admin, credentials, instance }) {
  // A turn is seven steps: the request, the reply, the charge and four results.
  const sides = [
    await stored(admin, 'Read 116 files. In 50 parts.'),
    await stored(admin, 'Read 44 files. In 1 parts.'),
  ];
  if (sides[0].steps < 10_000) throw new Error(`The long execution has only ${sides[0].steps} steps.`);

  const browser = await launch();
  const rounds = [];
  try {
    const viewport = { width: 1360, height: 900 };
    const page = await browser.newPage({ baseURL: instance.layout.url, viewport, locale: 'en-US' });
    page.setDefaultTimeout(120_000);
    await page.goto('/executions');
    await page.getByLabel('Email').fill(credentials.email);
    await page.getByLabel('Password').fill(credentials.password);
    await page.keyboard.press('Enter');
    await page.locator('#content h1').waitFor();
    for (let round = 0; round <= ROUNDS; round++) {
      const figures = [];
      for (const side of round % 2 ? [0, 1] : [1, 0])
        figures[side] = await visit(page, sides[side], (round - 1) / (ROUNDS - 1));
      if (round > 0) rounds.push(figures);
    }
  } finally {
    await browser.close();
  }

  const mostRows = (side) => Math.max(...rounds.map((figures) => figures[side].rows));
  sides.forEach(({ steps }, side) => {
    const ms = (name) => `${median(rounds.map((figures) => figures[side][name])).toFixed(1)} ms`;
    console.log(
      `${steps} steps: first rows in ${ms('first')}, all read in ${ms('all')}; ` +
        `a frame ${ms('mean')}, 95th percentile ${ms('p95')}; at most ${mostRows(side)} rows on the page`,
    );
  });
  const ratio = (name) => median(rounds.map(([long, short]) => long[name] / short[name]));
  return [
    [`a frame takes ${ratio('mean').toFixed(2)}× that of the short timeline (at most 1.25)`, ratio('mean') <= 1.25],
    [`the first rows take ${ratio('first').toFixed(2)}× as long (at most 2)`, ratio('first') <= 2],
    [`at most ${mostRows(0)} rows are on the page (at most 60)`, mostRows(0) <= 60],
  ];
}
