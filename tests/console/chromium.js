import { findOnPath } from '#lib/embedded';
import { chromium } from 'playwright-core';

export const chromiumPath = process.env.CHROMIUM_PATH || findOnPath('chromium') || findOnPath('chromium-browser');

export function launch() {
  if (!chromiumPath) throw new Error('Chromium was not found. Install it, or set CHROMIUM_PATH.');
  const args = ['--disable-background-networking', '--disable-component-update', '--disable-sync'];
  return chromium.launch({ executablePath: chromiumPath, args });
}
