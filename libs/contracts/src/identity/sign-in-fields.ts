import { line, text } from '../fields.js';

export const MIN_PASSWORD_LENGTH = 8;
export const MAX_PASSWORD_LENGTH = 256;

/** A password to be checked, as against a new one. */
export const givenPassword = text(MAX_PASSWORD_LENGTH, 1);

/** From an authenticator app, or a backup code. */
export const givenCode = line(40);

/** A page of the gateway's own sends its origin in this header, to keep its tokens in a cookie that it cannot read. */
export const COOKIE_HEADER = 'x-retinue-cookie';

/**
 * With COOKIE_HEADER, it names a second cookie, by 16 hex digits of the page's choice. The gateway puts the token of an
 * impersonation or a delegation there, and uses it in place of the sign-in's for each request that names it.
 */
export const ACTING_HEADER = 'x-retinue-acting';

/** The `details.refusal` of a login whose password is right, and which must be sent again with a `code`. */
export const CODE_REQUIRED = 'code_required';
