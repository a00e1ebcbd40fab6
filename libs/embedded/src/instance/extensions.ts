import {
  type Choice,
  chooseExtensions,
  type Extension,
  EXTENSIONS_SETTING,
  extensionsIn,
  settingsPrefixOf,
} from '#lib/manifest';
import { join } from 'node:path';
import { CHECKOUT } from '../checkout.js';
import { type Environment, gatewayUrl, publicUrl, type ServiceEntry } from './services.js';

export const shippedExtensions = (): Extension[] => extensionsIn(join(CHECKOUT, 'services'));

/** Throws ExtensionError. */
export const extensionsOf = (env: Environment): Choice =>
  chooseExtensions(shippedExtensions(), env[EXTENSIONS_SETTING]);

export const entryOf = ({ name, main }: Extension): ServiceEntry => ({
  name,
  main,
  natsUser: name,
  hasDatabase: true,
  stopOrder: 0,
  owns: new RegExp(`^${settingsPrefixOf({ name })}`),
  settings: (around) => ({ ...publicUrl(around), RETINUE_GATEWAY_URL: gatewayUrl(around.paths) }),
});
