import { sized } from '#lib/testing';
import axe from 'axe-core';
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import type { Browser, Page } from 'playwright-core';

const DESKTOP = { width: 1360, height: 900 };
const VIEWS = [
  { name: 'phone-dark', colorScheme: 'dark', size: { width: 375, height: 760 } },
  { name: 'phone-light', colorScheme: 'light', size: { width: 375, height: 760 } },
  { name: 'dark', colorScheme: 'dark', size: DESKTOP },
  { name: 'light', colorScheme: 'light', size: DESKTOP },
] as const;

/** A fresh profile with one tab. `problems` collects the errors of all its tabs, and what the page policy refused. */
export async function openProfile(browser: Browser, baseURL: string) {
  const context = await browser.newContext({ baseURL, viewport: DESKTOP, locale: 'en-US', reducedMotion: 'reduce' });
  context.setDefaultTimeout(20_000);
  const problems: string[] = [];
  context.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
  context.on('weberror', (error) => problems.push(String(error.error())));
  await context.addInitScript(() => {
    addEventListener('securitypolicyviolation', (event) => console.error(`Refused by policy: ${event.blockedURI}`));
  });
  return { context, problems, page: await context.newPage() };
}

/**
 * What is wrong with the page in either theme, wide or on a phone. At the usual size its name picks one of the four.
 * CONSOLE_SCREENSHOTS names a folder for pictures.
 */
export async function flawsOf(page: Page, name: string): Promise<string[]> {
  const flaws: string[] = [];
  await page.getByRole('status').getByText('Loading', { exact: true }).first().waitFor({ state: 'detached' });
  if (!(await page.evaluate(() => 'axe' in window))) await page.evaluate(axe.source);
  for (const view of sized([VIEWS[createHash('sha1').update(name).digest()[0] % VIEWS.length]], VIEWS)) {
    await page.setViewportSize(view.size);
    await page.emulateMedia({ colorScheme: view.colorScheme });
    const found = await page.evaluate(async () => {
      const { violations } = await window.axe.run({
        runOnly: ['wcag2a', 'wcag2aa', 'wcag21a', 'wcag21aa', 'wcag22aa'],
        resultTypes: ['violations'],
        preload: false,
      });
      const isTooWide = document.documentElement.scrollWidth > innerWidth;
      return [
        ...violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id} ${html}`)),
        ...(isTooWide ? ['it scrolls sideways'] : []),
      ];
    });
    flaws.push(...found.map((flaw) => `${name}, ${view.name}: ${flaw}`));
    const folder = process.env.CONSOLE_SCREENSHOTS;
    if (folder) await page.screenshot({ path: join(folder, `${name}.${view.name}.png`), fullPage: true });
  }
  await page.setViewportSize(DESKTOP);
  return flaws;
}
