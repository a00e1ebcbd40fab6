import { type Key, signsTokens, type Version } from './key.js';

export function ofRotation(key: Key): string {
  if (key.kind === 'data')
    return 'A new version takes over in a moment, and what is stored is moved to it. No value changes, and there is no outage.';
  if (key.kind === 'root')
    return 'A new version takes over once every replica holds it, and the data keys are wrapped again. This does not protect against a leak of the key file: for that, revoke.';
  const old = signsTokens(key)
    ? 'Tokens that the old one signed stay valid, so nobody is signed out.'
    : 'What the old one signed still verifies.';
  return `A new version is published now, and signs once the publish period has passed. ${old}`;
}

function ofSigningKey(version: Version): string[] {
  const { state, activated_at } = version;
  if (!activated_at) return ['It has signed nothing, so nobody is affected.'];
  if (!signsTokens(version))
    return ['No document that it signed verifies any more. Their holders must ask for them again.'];
  if (state === 'retired') return ['Its tokens have expired, so nobody is affected.'];
  return [
    'Access tokens that it signed are refused, yours too, and their live streams end. A refresh replaces each.',
    'All OAuth access tokens, delegation tokens and impersonations end. ID tokens that it signed no longer verify.',
    'Refresh tokens, personal tokens, API keys and OAuth grants stay. Look in the audit log for tokens, keys and users made while it was out.',
    'Whoever has cached the key set goes on accepting it until they fetch that again.',
  ];
}

const OF_DATA_KEY = [
  'What it encrypted is moved to the active version, and then it is destroyed. No secret is lost.',
  "If the database leaked too, so did this owner's secrets and signing keys. Replace them.",
];

const OF_ROOT_KEY = [
  'With a mounted key, first add a new one to the file on every replica, keep the old one there, and back the file up. This is refused while a replica lacks it.',
  'Every version from the same key of the file is revoked with it, and then every data key. No secret is lost.',
  "Once nothing is being rewrapped, delete the old key from the file, or raise Transit's min_decryption_version. It still opens earlier backups.",
  'If the database or a backup may have leaked too, revoke every signing key and replace every secret.',
];

export function ofRevocation(version: Version): string[] {
  const own = { signing: ofSigningKey(version), data: OF_DATA_KEY, root: OF_ROOT_KEY }[version.kind];
  return version.state === 'active' ? ['A successor takes over at once.', ...own] : own;
}
