import ipaddr from 'ipaddr.js';

/** The address of a request's sender. Some proxies forward the port too, and a link-local one has its zone. */
export function senderAddress(text: string): ipaddr.IPv4 | ipaddr.IPv6 | undefined {
  const [, inBrackets, withPort] = /^\[(.+)\](?::\d+)?$|^([\d.]+):\d+$/.exec(text) ?? [];
  const bare = (inBrackets ?? withPort ?? text).replace(/%.*/, '');
  return ipaddr.IPv4.isValidFourPartDecimal(bare) || ipaddr.IPv6.isValid(bare) ? ipaddr.process(bare) : undefined;
}

/** What counts as one sender. An IPv6 subscriber has a whole /64, and all that is no address counts together. */
export function networkOf(ip = ''): string {
  const address = senderAddress(ip);
  if (address instanceof ipaddr.IPv6)
    return `${new ipaddr.IPv6([...address.parts.slice(0, 4), 0, 0, 0, 0]).toString()}/64`;
  return address?.toString() ?? 'unknown';
}
