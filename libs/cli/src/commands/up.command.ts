import { Instance, type FirstAdmin } from '#lib/embedded';
import { catchInterruption, endOf } from '../interruption.js';
import { modelNotice } from '../terminal/model-notice.js';
import { say } from '../terminal/output.js';
import { reportTrouble } from '../terminal/trouble.js';

export async function up(options: { dataDir: string; port?: number; metricsPort?: number }): Promise<void> {
  const interruption = catchInterruption();
  const instance = await Instance.open({ ...options, env: process.env });
  const ended = endOf(instance, interruption);
  let shownPassword: string | undefined;

  reportTrouble(instance);
  say(`Starting Retinue on ${instance.paths.root}`);
  try {
    await Promise.race([instance.start(), ended]);
    if (!interruption.signal.aborted) {
      say(welcome(instance));
      shownPassword = instance.firstAdmin?.password;
      await ended;
    }
    say('Stopping…');
  } finally {
    await instance.stop();
    // Identity tells a generated password once, even if the start then fails or is interrupted.
    const admin = instance.firstAdmin;
    if (admin?.password && admin.password !== shownPassword) say(`\n${signIn(admin)}\n`);
  }
  say('Stopped.');
}

function welcome({ firstAdmin, layout, paths, extensions }: Instance): string {
  const named = extensions.map(({ name, state }) => (state === 'ready' ? name : `${name} (${state})`));
  return [
    `\n${modelNotice(layout.rehearses, process.env)}`,
    ...(named.length > 0 ? [`Extensions: ${named.join(', ')}. RETINUE_EXTENSIONS chooses them.`] : []),
    ...(firstAdmin ? [signIn(firstAdmin)] : []),
    `Logs are in ${paths.logs}. Ctrl-C stops everything.`,
    `Retinue is ready at ${layout.url}`,
  ].join('\n\n');
}

export function signIn({ email, password }: FirstAdmin): string {
  if (!password) return `Sign in as ${email}`;
  return `Sign in as the administrator. The password is shown only this once.\n  email:    ${email}\n  password: ${password}`;
}
