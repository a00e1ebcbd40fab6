import { z } from 'zod';
import { email, id, name, text, timestamp } from '../fields.js';
import { group, operation } from '../operation.js';
import { CODE_REQUIRED, givenCode, givenPassword, MAX_PASSWORD_LENGTH, MIN_PASSWORD_LENGTH } from './sign-in-fields.js';
import { devices, totp } from './sign-in-safety.js';

export * from './sign-in-fields.js';
export * from './sign-in-safety.js';

/** The person who is really acting, under an impersonation or a delegation. */
export const Actor = z.object({ user_id: id, account_id: id, email: z.string() });

export const Me = z.object({
  id,
  email: z.string(),
  name: z.string(),
  account_id: id,
  roles: z.array(z.string()),
  permissions: z.array(z.string()),
  conditional_permissions: z.array(z.string()).optional().describe('Held for only some resources, by a policy.'),
  actor: Actor.extend({ credential_kind: z.string(), credential_id: id })
    .optional()
    .describe("Who is acting in this user's name, and by which impersonation or delegation."),
});
export type Me = z.output<typeof Me>;

export const SignIn = z.object({ user: Me, access_token: z.string(), refresh_token: z.string(), expires_in: z.int() });
export type SignIn = z.output<typeof SignIn>;

const refreshToken = text(200, 1);

export const auth = group('identity', 'auth', {
  register: operation({
    method: 'POST',
    path: '/auth/register',
    summary: 'Make an account and its owner',
    access: 'public',
    status: 201,
    input: { email, password: text(MAX_PASSWORD_LENGTH, MIN_PASSWORD_LENGTH), name },
    output: SignIn,
    example: { email: 'owner@example.com', password: 'a long passphrase', name: 'Owner' },
  }),
  login: operation({
    method: 'POST',
    path: '/auth/login',
    summary: 'Sign in with a password',
    description: `With two-step sign-in on, a right password without a code gets a 401 whose details.refusal is ${CODE_REQUIRED}.`,
    access: 'public',
    input: { email, password: givenPassword, code: givenCode.optional() },
    output: SignIn,
    example: { email: 'owner@example.com', password: 'a long passphrase' },
  }),
  refresh: operation({
    method: 'POST',
    path: '/auth/refresh',
    summary: 'Trade a refresh token for new tokens',
    access: 'public',
    input: { refresh_token: refreshToken },
    output: SignIn,
    example: { refresh_token: 'rtr_…' },
  }),
  logout: operation({
    method: 'POST',
    path: '/auth/logout',
    summary: 'End the sign-in that a refresh token belongs to',
    access: 'public',
    input: { refresh_token: refreshToken },
    output: z.object({ signed_out: z.literal(true) }),
    example: { refresh_token: 'rtr_…' },
  }),
  me: operation({
    method: 'GET',
    path: '/auth/me',
    summary: 'Say who is signed in',
    tool: { name: 'whoami', description: 'Say whose credential this is, and which permissions it has.' },
    access: 'signed-in',
    ofPrincipal: true,
    output: Me,
  }),
  profile: operation({
    method: 'GET',
    path: '/auth/me/profile',
    summary: 'Say which account you are in, and how you can get back into it',
    description: 'This needs an access token from a sign-in. Other credentials get 403.',
    access: 'signed-in',
    output: z.object({
      account_name: z.string(),
      created_at: timestamp,
      email_verified: z.boolean(),
      has_password: z.boolean(),
      sends_mail: z.boolean().describe('Without mail, no address can be verified.'),
    }),
  }),
  options: operation({
    method: 'GET',
    path: '/auth/options',
    summary: 'Say how people can get in, and which services there are',
    access: 'public',
    output: z.object({
      registration: z.enum(['invite', 'open']),
      billing: z.boolean(),
      services: z.array(z.string()),
      public_url: z
        .string()
        .optional()
        .describe('Where browsers and identity providers reach Retinue, if that is set.'),
    }),
  }),
});

export const authApi = { auth, devices, totp };
