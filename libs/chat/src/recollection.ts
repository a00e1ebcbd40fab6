export interface Target {
  kind: 'agent' | 'workforce';
  id: string;
}

/** An execution that a conversation reports on. */
export interface Work {
  id: string;
  /** Its agent's or its workforce's. */
  name: string;
  /** A `turn` answers plain text, and the next text waits for it. What began `elsewhere` only asks here. */
  kind: 'turn' | 'run' | 'elsewhere';
  /** Why it stands still, once that has been said. */
  stall?: string;
}

/** A request that has been put to the person. */
export interface Asked {
  /** What the person names it by. It is random, so no other conversation and no later request has it. */
  ref: string;
  execution_id: string;
  kind: 'plan' | 'call' | 'question' | 'outcome';
  /** A hash of all that was asked. */
  digest: string;
}

/** All that a conversation keeps between messages, as JSON. */
export interface Recollection {
  target?: Target;
  turns: { role: 'user' | 'agent'; text: string }[];
  work: Work[];
  asked: Asked[];
  /** Texts that came during a turn, each with its idempotency key. */
  held: { text: string; key: string }[];
}

export const newRecollection = (): Recollection => ({ turns: [], work: [], asked: [], held: [] });
