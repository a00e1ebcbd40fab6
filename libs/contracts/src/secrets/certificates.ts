import { z } from 'zod';
import { id, line, queryInteger, stored } from '../fields.js';
import { group, list, operation } from '../operation.js';
import {
  certificateAuthorities,
  CertificateKeyType,
  RevocationReason,
  signedFields,
} from './certificate-authorities.js';
import { certificateNames } from './certificate-names.js';
import { certificateLifetime, certificateRoles, CertificateUsage, certificateUsages } from './certificate-roles.js';

export * from './certificate-authorities.js';
export * from './certificate-names.js';
export * from './certificate-roles.js';

export const CertificateStatus = z.enum(['valid', 'expired', 'revoked']);
export type CertificateStatus = z.output<typeof CertificateStatus>;

export const Certificate = z.object({
  ...stored,
  ...signedFields,
  created_by: id.nullable(),
  authority_id: id,
  issuer_id: id,
  role_id: id.nullable().describe('Null once the role is removed.'),
  status: CertificateStatus,
  common_name: z.string().nullable(),
  dns_names: z.array(z.string()),
  ip_addresses: z.array(z.string()),
  uris: z.array(z.string()),
  usages: z.array(CertificateUsage),
  key_type: CertificateKeyType,
  key_fingerprint: z.string().describe('SHA-256 of the public key in DER, in hexadecimal.'),
  renewal_id: id.nullable().describe('Its latest renewal.'),
});

const Chained = Certificate.extend({
  chain: z.string().describe('The certificate and then its intermediate, in PEM: what a TLS peer presents.'),
});

const csr = z.string().max(65_536).describe('A PKCS #10 request in PEM. Only its key and its names are used.');
const terms = { lifetime_seconds: certificateLifetime.optional(), usages: certificateUsages.optional() };
const signing = {
  method: 'POST',
  access: 'certificate_role:execute',
  narrowable: true,
  status: 201,
  audit: { fields: ['lifetime_seconds'] },
} as const;

const EXAMPLE_CSR = `-----BEGIN CERTIFICATE REQUEST-----
MIGZME0CAQAwGjEYMBYGA1UEAwwPYXBpLmV4YW1wbGUuY29tMCowBQYDK2VwAyEA
Edc9uwJheTl3pnzaV2QDrZcMgbqa96PCQ1otjEKmJDWgADAFBgMrZXADQQAh/uFV
04TPPaeHZWlnCxfOrmGAFRpbdoFZfkw+j6JQEJDEjxkCKhgxtcmayTO0+V3u7FJB
OdrKo4hDA169m0AD
-----END CERTIFICATE REQUEST-----`;

export const certificates = group('secrets', 'certificates', {
  sign: operation({
    ...signing,
    path: '/certificate-roles/{id}/sign',
    summary: "Sign a certificate request within a role's bounds",
    input: { id, csr, ...terms },
    output: Chained,
    example: { csr: EXAMPLE_CSR },
  }),
  issue: operation({
    ...signing,
    path: '/certificate-roles/{id}/issue',
    summary: 'Make a key and a certificate for it',
    description: 'The private key is in this answer alone, and is not stored.',
    input: {
      id,
      common_name: line(300).optional(),
      ...certificateNames,
      key_type: CertificateKeyType.optional().describe("By default the role's first."),
      ...terms,
    },
    output: Chained.extend({ private_key: z.string().describe('PKCS #8, in PEM.') }),
    example: { dns_names: ['api.example.com'] },
  }),
  renew: operation({
    ...signing,
    path: '/certificates/{id}/renew',
    summary: 'Sign a new certificate for the same names',
    description: 'Judged by the role as it is now. It keeps the key, unless a `csr` brings another.',
    input: { id, csr: csr.describe('Only its key is used.').optional(), lifetime_seconds: terms.lifetime_seconds },
    output: Chained,
    example: {},
  }),
  list: list({
    method: 'GET',
    path: '/certificates',
    summary: 'List certificates, newest first',
    access: 'certificate:read',
    narrowable: true,
    input: {
      authority_id: id.optional(),
      role_id: id.optional(),
      status: CertificateStatus.optional(),
      q: line(300).optional().describe('Looked for in the common name and the alternative names, in any case.'),
      serial_number: z
        .string()
        .regex(/^[\da-f][\da-f:]{0,59}$/i, 'must be hexadecimal, with or without colons')
        .optional(),
      expires_within_days: queryInteger(1, 3650)
        .optional()
        .describe('Only valid ones that end by then and have not been renewed, soonest first.'),
    },
    output: Certificate,
  }),
  get: operation({
    method: 'GET',
    path: '/certificates/{id}',
    summary: 'Read a certificate',
    access: 'certificate:read',
    narrowable: true,
    input: { id },
    output: Chained,
  }),
  revoke: operation({
    method: 'POST',
    path: '/certificates/{id}/revoke',
    summary: 'Revoke a certificate',
    description: "`key_compromise` also revokes the authority's other certificates for that key, and bars the key.",
    access: 'certificate:update',
    narrowable: true,
    unmetered: true,
    input: { id, reason: RevocationReason.exclude(['ca_compromise']).default('unspecified') },
    output: Certificate,
    audit: { fields: ['reason'] },
    example: { reason: 'superseded' },
  }),
});

export const certificatesApi = { certificateAuthorities, certificateRoles, certificates };
