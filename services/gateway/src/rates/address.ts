import ipaddr from 'ipaddr.js';
import type { IncomingMessage } from 'node:http';

function isAmong(ip: string, proxies: string[]): boolean {
  if (!ipaddr.isValid(ip)) return false;
  const address = ipaddr.process(ip);
  return proxies.some((proxy) => {
    const whole = `${proxy}/${proxy.includes(':') ? 128 : 32}`;
    const [range, bits] = ipaddr.parseCIDR(proxy.includes('/') ? proxy : whole);
    return range.kind() === address.kind() && address.match(range, bits);
  });
}

/** As Fastify's `request.ip`, for an upgrade, which Fastify never sees: the nearest hop that is no trusted proxy. */
export function addressOf({ socket, headers }: IncomingMessage, proxies: string[]): string {
  const forwarded = (headers['x-forwarded-for']?.toString() ?? '').split(',').map((hop) => hop.trim());
  const hops = [...forwarded.filter(Boolean), socket.remoteAddress ?? ''];
  return hops.findLast((hop, index) => index === 0 || !isAmong(hop, proxies)) ?? '';
}
