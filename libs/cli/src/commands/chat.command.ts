import { commandIn, type Message } from '#lib/chat';
import { clearLine, createInterface, cursorTo } from 'node:readline';
import { Session } from '../chat/session.js';
import { connection } from '../connect.js';
import { catchInterruption, INTERRUPTED } from '../interruption.js';
import { EXIT } from '../run/options.js';
import { complain, say } from '../terminal/output.js';

export interface ChatOptions {
  url?: string;
  agent?: string;
  workforce?: string;
}

const MAX_LINE = 50_000;

const isQuit = (line: string): boolean => commandIn(line)?.name === 'quit';

/** Both drop whatever a terminal would obey. Only what was asked for goes to standard output. */
const print = ({ text, tone }: Message): void => (tone ? complain(text) : say(text));

/** Each line waits for the work of the last to end or to ask, so a script can hold both sides in turn. */
async function onPipe(session: Session, signal: AbortSignal): Promise<number> {
  for await (const line of createInterface({ input: process.stdin, terminal: false, crlfDelay: Infinity })) {
    if (isQuit(line) || signal.aborted) break;
    if (/[\0\uFFFD]/.test(line)) throw new Error('Standard input is not text in UTF-8.');
    if (line.length > MAX_LINE) throw new Error(`A line of standard input is over ${MAX_LINE} characters.`);
    if (line.trim()) await session.hear(line.trim());
    await session.settled();
  }
  if (session.hasWork) return EXIT.waiting;
  return session.hasFailed ? EXIT.failed : EXIT.completed;
}

/** Messages appear above the line that is being typed. */
function atTerminal(session: Session, place: { show(message: Message): void }): Promise<number> {
  const lines = createInterface({ input: process.stdin, output: process.stdout, prompt: '> ' });
  let isCancelling = false;
  place.show = (message) => {
    clearLine(process.stdout, 0);
    cursorTo(process.stdout, 0);
    print({ ...message, text: `${message.text}\n` });
    lines.prompt(true);
  };
  place.show({ text: '/help lists the commands. Ctrl-C cancels work, and Ctrl-D leaves.', tone: 'aside' });
  return new Promise((resolve) => {
    lines.on('line', (line) => {
      if (isQuit(line)) return lines.close();
      if (line.trim()) void session.hear(line.trim());
      lines.prompt();
    });
    lines.on('SIGINT', () => {
      if (!session.hasWork || isCancelling) {
        resolve(INTERRUPTED);
        return lines.close();
      }
      isCancelling = true;
      void session.hear('/cancel').finally(() => (isCancelling = false));
    });
    lines.once('close', () => {
      place.show = print;
      say();
      resolve(EXIT.completed);
    });
  });
}

export async function chat({ url, agent, workforce }: ChatOptions): Promise<void> {
  const { address, client } = await connection(url);
  const place = { show: print };
  const session = new Session(client, address, (message) => place.show(message));
  if (agent?.trim() === '' || workforce?.trim() === '') throw new Error('--agent and --workforce must give a name.');
  if (agent ?? workforce) await session.hear(agent ? `/agent ${agent}` : `/workforce ${workforce}`);
  if (session.hasFailed) return void (process.exitCode = EXIT.failed);

  const { happened, signal } = catchInterruption();
  const talking = process.stdin.isTTY && process.stdout.isTTY ? atTerminal(session, place) : onPipe(session, signal);
  process.exitCode = await Promise.race([talking, happened.then(() => INTERRUPTED)]);
  if (signal.aborted) await session.hear('/cancel');
  if (session.hasWork) complain(`The work goes on, or waits, at ${address}/executions`);
}
