import type { Answer } from '#lib/client';
import type { api, CertificateKeyType, CertificateUsage, DomainRule, RevocationReason } from '#lib/contracts';
import type { ItemOf } from '../api/reads.js';

export type Authority = ItemOf<typeof api.certificateAuthorities.list>;
export type Issuer = Authority['root'];
export type Role = ItemOf<typeof api.certificateRoles.list>;
export type Certificate = ItemOf<typeof api.certificates.list>;
export type Chained = Answer<typeof api.certificates.get>;

export const KEY_TYPES: Record<CertificateKeyType, string> = {
  'ec-p256': 'ECDSA P-256',
  'ec-p384': 'ECDSA P-384',
  ed25519: 'Ed25519',
  'rsa-2048': 'RSA 2048',
  'rsa-3072': 'RSA 3072',
  'rsa-4096': 'RSA 4096',
};
export const ALL_KEY_TYPES = Object.keys(KEY_TYPES) as CertificateKeyType[];
export const keyTypeOptions = (types: CertificateKeyType[]) =>
  types.map((value) => ({ value, label: KEY_TYPES[value] }));

export const USAGES: CertificateUsage[] = ['server', 'client'];

export const REASONS: Record<RevocationReason, string> = {
  unspecified: 'No reason given',
  key_compromise: 'Its key has leaked',
  ca_compromise: "The authority's key has leaked",
  affiliation_changed: 'Its owner has changed',
  superseded: 'It has been replaced',
  cessation_of_operation: 'It is no longer used',
  privilege_withdrawn: 'Its privilege was withdrawn',
};

export const namesOf = ({ common_name, dns_names, ip_addresses, uris }: Certificate): string[] => [
  ...new Set([...(common_name ? [common_name] : []), ...dns_names, ...ip_addresses, ...uris]),
];
export const titleOf = (certificate: Certificate): string => namesOf(certificate)[0] ?? certificate.serial_number;

export const filenameOf = (name: string, ending: string): string =>
  `${name
    .replace('*', 'wildcard')
    .replace(/[^\w.-]+/g, '-')
    .slice(0, 100)}${ending}`;

export const describeDomain = ({ domain, bare, subdomains, wildcards }: DomainRule): string[] =>
  [bare && domain, subdomains && `names under ${domain}`, wildcards && `*.${domain}`].flatMap((each) => each || []);

export const allowedBy = (role: Role): string[] => [
  ...role.allowed_domains.flatMap(describeDomain),
  ...role.allowed_ip_ranges,
  ...role.allowed_uris,
  ...role.allowed_common_names,
];

export const certificatePath = ({ id }: { id: string }): string => `/secrets/certificates/${id}`;
export const authorityPath = ({ id }: { id: string }): string => `/secrets/authorities/${id}`;
export const rolePath = ({ id }: { id: string }): string => `/secrets/certificate-roles/${id}`;
