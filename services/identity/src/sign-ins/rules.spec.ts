import { Secret } from 'otpauth';
import { newBackupCodes, stepOf } from './codes.js';

it("takes RFC 6238's example code one step early or late, and no further", () => {
  const seed = Secret.fromLatin1('12345678901234567890').base32;
  const steps = [-60, -30, 0, 30, 60].map((off) => stepOf('081804', seed, (1_111_111_109 + off) * 1000));
  expect(steps).toEqual([undefined, 0x23523ec, 0x23523ec, 0x23523ec, undefined]);
});

it('makes ten different backup codes, in groups that are easy to copy', () => {
  const codes = new Set(newBackupCodes());
  expect([...codes]).toEqual(Array(10).fill(expect.stringMatching(/^[a-z2-7]{4}(-[a-z2-7]{4}){3}$/)));
});
