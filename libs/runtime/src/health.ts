import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { Metrics } from './metrics.js';
import { inTimeOr } from './patience.js';

type Check = () => boolean | Promise<boolean>;

export interface Readiness {
  status: 'ready' | 'not_ready';
  checks: Record<string, boolean>;
}

const CHECK_TIMEOUT_MS = 2000;

/** A process is live while it answers, and ready while every check passes. */
export class Health {
  private readonly checks = new Map<string, Check>();

  /** Adds a check, or replaces the one of that name. */
  check(name: string, check: Check): void {
    this.checks.set(name, check);
  }

  async readiness(): Promise<Readiness> {
    const results = await Promise.all(
      [...this.checks].map(async ([name, check]) => [name, await inTimeOr(check, CHECK_TIMEOUT_MS, false)] as const),
    );
    return {
      status: results.every(([, passed]) => passed) ? 'ready' : 'not_ready',
      checks: Object.fromEntries(results),
    };
  }

  /** Serves `/health/live`, `/health/ready` and `/metrics`, for a process that has no other HTTP. It is not public. */
  async listen(host: string, port: number, metrics?: Metrics): Promise<Server> {
    const server = createServer((request, response) => {
      const answer = (status: number, body: object): void => {
        response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
      };
      if (request.url === '/health/live') answer(200, { status: 'live' });
      else if (request.url === '/metrics' && metrics)
        void metrics.text().then((text) => response.writeHead(200, { 'content-type': metrics.contentType }).end(text));
      else if (request.url !== '/health/ready') answer(404, { error: 'Only health checks and metrics are here.' });
      else void this.readiness().then((readiness) => answer(readiness.status === 'ready' ? 200 : 503, readiness));
    });
    await once(server.listen(port, host), 'listening');
    return server;
  }
}
