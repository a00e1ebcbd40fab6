export const JSON_TYPE = 'application/json; charset=utf-8';

const EVERY_POLICY = "base-uri 'none'; frame-ancestors 'none'";

/** A page runs and shows only what the gateway serves, so a model's text cannot make a browser call anyone else. */
export const PAGE_POLICY = `default-src 'self'; img-src 'self' data:; object-src 'none'; form-action 'self'; ${EVERY_POLICY}`;
/** For a page that a service writes. It names no source of scripts, so none runs, whatever the page holds. */
export const SCRIPTLESS_POLICY = `default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; ${EVERY_POLICY}`;
const DATA_POLICY = `default-src 'none'; ${EVERY_POLICY}`;

/** On every answer, unless its route says otherwise. */
export const baseHeaders = (requestId: string): Record<string, string> => ({
  'x-request-id': requestId,
  'cache-control': 'no-store',
  'content-security-policy': DATA_POLICY,
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'DENY',
  'referrer-policy': 'no-referrer',
});
