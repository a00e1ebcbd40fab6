import { findOnPath } from '#lib/embedded';
import { chromium } from 'playwright-core';

export const chromiumPath = process.env.CHROMIUM_PATH || findOnPath('chromium') || findOnPath('chromium-browser');

export function launch() {
  if (!chromiumPath) throw new Error('Chromium was not found. Install it, or set CHROMIUM_PATH.');
  // No name but loopback's resolves, so a page that is led elsewhere fails here.
  const onlyLoopback = '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost';
  const args = ['--disable-background-networking', '--disable-component-update', '--disable-sync', onlyLoopback];
  return chromium.launch({ executablePath: chromiumPath, args });
}
