import { LRUCache } from 'lru-cache';

interface Circuit {
  /** In a row. */
  failures: number;
  /** When the next call may go, once there are enough failures. */
  opensUntil: number;
}

/** `unknown`: the call was stopped, or failed in a way that says nothing of the provider. */
export type Health = 'up' | 'down' | 'unknown';

export type Admission = { waitMs: number } | { report(health: Health): void };

/**
 * Circuit breakers. After some failures in a row a circuit refuses calls, but for one probe after each cooldown. A call
 * that gets an answer closes it.
 */
export class Circuits {
  private readonly failing = new LRUCache<string, Circuit>({ max: 10_000 });

  constructor(
    private readonly threshold: number,
    private readonly cooldownMs: number,
    private readonly now: () => number = Date.now,
  ) {}

  admit(name: string): Admission {
    const circuit = this.failing.get(name);
    if (!circuit || circuit.failures < this.threshold) return { report: (health) => this.record(name, health) };

    const waitMs = circuit.opensUntil - this.now();
    if (waitMs > 0) return { waitMs };
    // Moving the time, in place of a flag, means that a probe which hangs holds others back for one cooldown at most.
    const probeEnds = (circuit.opensUntil = this.now() + this.cooldownMs);
    return {
      report: (health) => {
        if (health === 'unknown' && circuit.opensUntil === probeEnds) circuit.opensUntil = this.now();
        this.record(name, health);
      },
    };
  }

  /** How long calls are refused from now, or nothing if the circuit is closed. */
  pauseOf(name: string): number | undefined {
    const circuit = this.failing.get(name);
    return circuit && circuit.failures >= this.threshold ? circuit.opensUntil - this.now() : undefined;
  }

  private record(name: string, health: Health): void {
    if (health === 'up') this.failing.delete(name);
    if (health !== 'down') return;
    const failures = (this.failing.get(name)?.failures ?? 0) + 1;
    this.failing.set(name, { failures, opensUntil: this.now() + this.cooldownMs });
  }
}
