export const NEUTRAL_TYPE = 'application/octet-stream';

const SIGNATURES: [type: string, startInHex: RegExp][] = [
  ['image/png', /^89504e470d0a1a0a/],
  ['image/jpeg', /^ffd8ff/],
  ['image/gif', /^474946383[79]61/],
  ['image/webp', /^52494646.{8}57454250/],
  ['image/avif', /^.{8}66747970617669(66|73)/],
];

/** By a file's first bytes alone, since its name and its sender's word can be anything. */
export function mediaTypeOf(start: Buffer): string {
  const hex = start.toString('hex', 0, 12);
  return SIGNATURES.find(([, signature]) => signature.test(hex))?.[0] ?? NEUTRAL_TYPE;
}
