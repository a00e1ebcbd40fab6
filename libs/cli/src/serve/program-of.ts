import { CHECKOUT, type Environment, extensionsOf, SERVICES, shippedExtensions, YOUNG_MB } from '#lib/embedded';
import { type Extension, readManifest, requireBuilt } from '#lib/manifest';
import { join } from 'node:path';

export interface Program {
  main: string;
  youngMb: number;
  extension?: Extension;
}

/** Those that talk over NATS. The rehearsal is no part of a deployment. */
export const DEPLOYED = SERVICES.filter(({ natsUser }) => natsUser);

function extensionOf(text: string, env: Environment): Extension {
  if (text.includes('/') || text === '.') return readManifest(text);
  const named = ({ name }: Extension) => name === text;
  const found = shippedExtensions().find(named) ?? extensionsOf(env).installed.find(named);
  if (found) return found;
  const names = [...DEPLOYED, ...extensionsOf(env).installed].map(({ name }) => name).join(', ');
  throw new Error(`Allowed choices are ${names}, and the path of an extension's folder, such as ./mine.`);
}

/** Of a core service by its name, or of an extension by its name or its folder. */
export function programOf(text: string, env: Environment): Program {
  const core = DEPLOYED.find(({ name }) => name === text);
  if (core) return { main: join(CHECKOUT, 'dist', `${text}.js`), youngMb: core.youngMb ?? YOUNG_MB };
  const extension = extensionOf(text, env);
  requireBuilt(extension);
  return { main: extension.main, youngMb: YOUNG_MB, extension };
}
