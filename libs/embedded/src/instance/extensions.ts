import {
  type Choice,
  chooseExtensions,
  type Extension,
  EXTENSIONS_SETTING,
  extensionsIn,
  requireBuilt,
  settingsPrefixOf,
} from '#lib/manifest';
import { join } from 'node:path';
import { CHECKOUT } from '../checkout.js';
import { type Environment, gatewayUrl, publicUrl, type ServiceEntry } from './services.js';

export const shippedExtensions = (): Extension[] => extensionsIn(join(CHECKOUT, 'services'));

/** Throws ExtensionError. */
export const extensionsOf = (env: Environment): Choice =>
  chooseExtensions(shippedExtensions(), env[EXTENSIONS_SETTING]);

/** Throws ExtensionError for one that asks for what no extension may have, or that is chosen and cannot run. */
export async function requireSound({ installed, chosen }: Choice): Promise<void> {
  const { declarationsOf } = await import('#lib/messaging');
  for (const extension of installed) declarationsOf(extension);
  chosen.forEach(requireBuilt);
}

export const entryOf = ({ name, main }: Extension): ServiceEntry => ({
  name,
  main,
  natsUser: name,
  hasDatabase: true,
  stopOrder: 0,
  owns: new RegExp(`^${settingsPrefixOf({ name })}`),
  settings: (around) => ({ ...publicUrl(around), RETINUE_GATEWAY_URL: gatewayUrl(around.paths) }),
});
