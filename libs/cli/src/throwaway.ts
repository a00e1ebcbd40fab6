import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createClient, type Client } from '#lib/client';
import { Instance } from '#lib/embedded';
import { endOf, type Interruption } from './interruption.js';
import { reportTrouble } from './terminal/trouble.js';

export interface Visit {
  mayRehearse: boolean;
  tell(text: string): void;
  /** As the administrator. It is waited for after an interruption too, so it must heed one by itself. */
  work(client: Client, instance: Instance): Promise<void>;
  /** Once every process has stopped, however that came about, and before the data is removed. */
  salvage?(instance: Instance): Promise<void>;
}

/** Starts an instance in a temporary folder, and leaves neither process nor folder. */
export async function onThrowaway(interruption: Interruption, visit: Visit): Promise<void> {
  const dataDir = await mkdtemp(join(tmpdir(), 'retinue-throwaway-'));
  try {
    await runOn(dataDir, interruption, visit);
  } finally {
    await rm(dataDir, { recursive: true, force: true, maxRetries: 5 });
  }
}

async function runOn(dataDir: string, interruption: Interruption, visit: Visit): Promise<void> {
  // A throwaway instance shares no queue, administrator or token with a real one.
  const ofRealOne = /^(REDIS_|RETINUE_(ADMIN_(EMAIL|PASSWORD)|TOKEN)(_FILE)?$)/;
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !ofRealOne.test(name)));
  // What an extension stored would be thrown away.
  env.RETINUE_EXTENSIONS ||= 'off';
  const instance = await Instance.open({ dataDir, env, port: 0, durable: false, mayRehearse: visit.mayRehearse });
  reportTrouble(instance);
  visit.tell('Starting a throwaway instance…');
  try {
    await Promise.race([endOf(instance, interruption), instance.start()]);
    if (interruption.signal.aborted) return;
    const failure = new Promise<never>((_, reject) => instance.once('failure', reject));
    await Promise.race([failure, signIn(instance).then((client) => visit.work(client, instance))]);
  } finally {
    await instance.stop();
    await visit.salvage?.(instance);
  }
}

async function signIn({ firstAdmin, layout }: Instance): Promise<Client> {
  const { email, password } = firstAdmin ?? {};
  if (!email || !password) throw new Error("Identity did not tell the administrator's password.");
  let token: string | undefined;
  // A slow model can outlast an access token.
  const renew = async () => {
    token = (await createClient({ baseUrl: layout.url }).auth.login({ email, password })).access_token;
    return true;
  };
  await renew();
  return createClient({ baseUrl: layout.url, token: () => token, renew });
}
