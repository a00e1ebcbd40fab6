import {
  certificateAuthorities as authorities,
  certificateRoles as roles,
  certificates,
  secrets,
} from '#lib/contracts';
import { Database, newId, sql } from '#lib/database';
import { Outbox } from '#lib/events';
import { inFull, sized, somePrincipal, TestServices } from '#lib/testing';
import { jest } from '@jest/globals';
import { createPrivateKey, X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer } from 'node:tls';
import { blocksOf, newRequest, openssl, P256, verdict } from '../../test/openssl.js';
import { Issuers } from './issuers.service.js';

const PUBLIC_URL = 'http://retinue.example.com';
const DAY = 86_400;

let services, database, owner, authority, role;
beforeAll(async () => {
  services = await TestServices.start(['secrets'], { RETINUE_PUBLIC_URL: `${PUBLIC_URL}/` });
  if (sized(false, true)) await services.startService('secrets');
  database = services.get('secrets', Database);
});
afterAll(() => services.stop());

const call = (operation, input = {}, who = owner) => services.call(who, operation, input);
const refusal = (status, text = '') => ({ status, message: expect.stringContaining(text) });
const colleague = (...permissions) => ({ ...owner, user_id: newId(), permissions });

const newRole = (name) =>
  call(roles.create, {
    authority_id: authority.id,
    name,
    allowed_domains: [{ domain: 'example.com', subdomains: true }],
    allowed_ip_ranges: ['127.0.0.1', 'fd00::/8'],
    allowed_uris: ['spiffe://example.com/*'],
  });

async function begin(settings = {}) {
  owner = somePrincipal();
  authority = await call(authorities.create, { name: '#1, "Zürich" + \\', ...settings });
  role = await newRole('Services');
}
beforeEach(() => begin());

const issue = (input = {}, who = owner) =>
  call(certificates.issue, { id: role.id, dns_names: ['api.example.com'], ...input }, who);
const revoke = ({ id }, reason) => call(certificates.revoke, { id, reason });
const intermediates = async () => (await call(authorities.intermediates, { id: authority.id })).items;
const textOf = (file) => openssl('x509 -noout -text -nameopt utf8 -in', { file });

/** Asks the service for one of its public addresses, with no credential. */
function request(url) {
  const [id, ...rest] = url.replace(`${PUBLIC_URL}/api/v1/pki/`, '').split('/');
  const filename = rest.pop();
  return rest.length > 0
    ? services.call(undefined, authorities.issuerFile, { id, issuer_id: rest[0], filename })
    : services.call(undefined, authorities.file, { id, filename });
}
const fetched = async (url) => Buffer.from(await (await request(url)).arrayBuffer());
const judged = async (leaf, options = '-crl_check_all') =>
  verdict(leaf, await fetched(authority.root_url), options, await fetched(authority.crls_url));

async function crlOf({ crl_url }) {
  const text = openssl('crl -inform DER -noout -text -in', { file: await fetched(crl_url) });
  const nextUpdate = Date.parse(/Next Update: (.*)/.exec(text)[1]);
  return { text, number: Number(/CRL Number: *\n *(\d+)/.exec(text)[1]), hoursLeft: (nextUpdate - Date.now()) / 3.6e6 };
}

describe('signing', () => {
  const keyTypes = [
    ['ec-p256', 'rsa-2048', 'rsa:2048'],
    ['ec-p256', 'rsa-2048', 'rsa:2048 -sigopt rsa_padding_mode:pss'],
    ['ec-p256', 'ed25519', 'ed25519'],
    ['ec-p384', 'ec-p256', `${P256} -sha512`],
    ['rsa-2048', 'ec-p384', P256.replace('256', '384')],
  ];

  it.each(sized([['ec-p256', 'ec-p256', P256]], keyTypes))(
    'under %s, openssl accepts a certificate for %s until it is revoked',
    async (key_type, leafType, newKey) => {
      await begin({ key_type });
      const { key, csr } = newRequest(undefined, newKey);
      const leaf = await call(certificates.sign, { id: role.id, csr });
      expect(leaf).toMatchObject({ key_type: leafType, status: 'valid' });
      expect(new X509Certificate(leaf.certificate).checkPrivateKey(createPrivateKey(key))).toBe(true);
      expect(await judged(leaf, '-crl_check_all -purpose sslserver -verify_hostname api.example.com')).toBe('OK');

      await revoke(leaf);
      expect(await judged(leaf, '-crl_check')).toBe('certificate revoked');
      expect(await judged(leaf, '-crl_check_all')).toBe('certificate revoked');
    },
  );

  it('takes nothing of a CSR but its key and names', async () => {
    const asked = ['basicConstraints=critical,CA:TRUE', 'keyUsage=keyCertSign', 'extendedKeyUsage=codeSigning'];
    const { csr } = newRequest(`-subj /O=system:masters/CN=api.example.com -addext ${asked.join(' -addext ')}`);
    const leaf = await call(certificates.sign, { id: role.id, csr, usages: ['client'] });
    expect(textOf(leaf.certificate)).toContain('CA:FALSE');
    expect(textOf(leaf.certificate)).not.toMatch(/masters|Certificate Sign|Code Signing/);
    expect(await judged(leaf, '-purpose sslclient')).toBe('OK');
    expect(await judged(leaf, '-purpose sslserver')).toMatch(/certificate purpose/);

    const outside = newRequest('-subj /CN=example.org -addext subjectAltName=DNS:api.example.com');
    await expect(call(certificates.sign, { id: role.id, csr: outside.csr })).rejects.toMatchObject(
      refusal(422, 'example.org'),
    );
  });

  inFull('makes a certificate with no subject that openssl accepts', async () => {
    const leaf = await issue({ dns_names: [], ip_addresses: ['fd00::1'], uris: ['spiffe://example.com/web'] });
    expect(await judged(leaf, '-verify_ip fd00::1')).toBe('OK');
    expect(textOf(leaf.certificate)).toMatch(/Alternative Name: critical\s+IP.*, URI:spiffe:\/\/example.com\/web/);
  });

  inFull('gives issuers their path lengths, and names addresses that lead from a leaf to its root', async () => {
    const leaf = await issue();
    let { certificate } = leaf;
    for (const pathLength of [0, 1]) {
      const [, crlUrl, issuerUrl] = /Full Name:\s+URI:(\S+)[^]*CA Issuers - URI:(\S+)/.exec(textOf(certificate));
      certificate = new X509Certificate(await fetched(issuerUrl)).toString();
      expect(textOf(certificate)).toMatch(new RegExp(`critical\\s+CA:TRUE, pathlen:${pathLength}`));
      expect(textOf(certificate)).toMatch(/Key Usage: critical\s+Certificate Sign, CRL Sign\n/);
      const crl = { file: await fetched(crlUrl) };
      expect(openssl('crl -inform DER -noout -in', crl, '-CAfile', { file: certificate })).toContain('verify OK');
    }
    expect(certificate).toBe(authority.root.certificate);
    expect(textOf(certificate)).toContain(`CN=${authority.name} root`);
    expect(String(await fetched(authority.chain_url))).toBe(authority.intermediate.certificate + certificate);
    expect((await request(authority.root_url.replace('root.pem', 'key.pem'))).status).toBe(404);
  });

  inFull('lets no certificate outlive its issuer', async () => {
    await begin({ root_lifetime_days: 2 });
    const ends = blocksOf((await issue()).chain + authority.root.certificate).map(
      (pem) => new X509Certificate(pem).validTo,
    );
    expect(ends.map(Date.parse)).toEqual(Array(3).fill(Date.parse(authority.root.not_after)));
  });

  it('can be permitted for one role', async () => {
    const other = await newRole('Other');
    const host = colleague(`certificate_role:execute:${role.id}`, 'certificate:update:own');
    const [mine, theirs] = [await issue({}, host), await issue({ id: other.id })];
    await expect(issue({ id: other.id }, host)).rejects.toMatchObject(refusal(404));
    await expect(call(certificates.renew, { id: theirs.id }, host)).rejects.toMatchObject(refusal(404));
    await expect(call(certificates.revoke, { id: theirs.id }, host)).rejects.toMatchObject(refusal(404));
    await expect(call(roles.update, { id: role.id, usages: ['client'] }, host)).rejects.toMatchObject(refusal(403));
    const ofSameRole = call(certificates.renew, { id: (await issue()).id }, host);
    await expect(ofSameRole).rejects.toMatchObject(refusal(403, 'certificate:update'));
    const renewed = await call(certificates.renew, { id: mine.id }, host);
    expect(await call(certificates.revoke, { id: renewed.id }, host)).toMatchObject({ status: 'revoked' });
    const wider = call(roles.create, { authority_id: authority.id, name: 'Wider' }, colleague('certificate_role:*:*'));
    await expect(wider).rejects.toMatchObject(refusal(403, 'certificate_authority:update'));
  });

  it('finds a certificate by a part of any of its names', async () => {
    const { id } = await issue({ dns_names: ['first.example.com', 'needle.example.com'] });
    await issue();
    expect((await call(certificates.list, { q: 'NEEDLE.ex' })).items).toMatchObject([{ id }]);
  });

  it("stores no leaf's key, and the issuers' only in the vault, out of the account's reach", async () => {
    const leaf = await issue();
    expect(await call(certificates.get, { id: leaf.id })).toEqual({ ...leaf, private_key: undefined });
    const { everything } = await database.row(sql`SELECT schema_to_xml('public', true, false, '')::text AS everything`);
    expect(everything).toContain(leaf.serial_number);
    expect(everything).not.toMatch(/PRIVATE KEY/);
    expect(everything).not.toContain(leaf.private_key.split('\n')[2]);
    expect((await call(secrets.list)).items).toEqual([]);
  });
});

it('lets a TLS server and client authenticate each other, until either is revoked', async () => {
  const server = await issue({ usages: ['server'] });
  const clients = [
    await issue({ usages: ['client'], key_type: 'ed25519' }),
    await issue({ common_name: 'b.example.com' }),
  ];

  async function handshake(client) {
    const trust = { ca: await fetched(authority.root_url), crl: blocksOf(String(await fetched(authority.crls_url))) };
    const as = (leaf) => ({ ...trust, key: leaf.private_key, cert: leaf.chain });
    const listener = createServer({ ...as(server), requestCert: true, rejectUnauthorized: false }, (socket) =>
      socket.end(
        socket.authorized ? `Hello, ${socket.getPeerCertificate().subject.CN}` : `Client: ${socket.authorizationError}`,
      ),
    );
    await once(listener.listen(0, '127.0.0.1'), 'listening');
    const socket = connect({
      ...as(client),
      host: '127.0.0.1',
      port: listener.address().port,
      servername: 'api.example.com',
    });
    const said = await socket.toArray().then(String, ({ code }) => `Server: ${code}`);
    await once(listener.close(), 'close');
    return said;
  }

  expect(await handshake(clients[0])).toBe('Hello, api.example.com');
  await revoke(clients[0]);
  expect(await handshake(clients[0])).toBe('Client: CERT_REVOKED');
  expect(await handshake(clients[1])).toBe('Hello, b.example.com');
  await revoke(server);
  expect(await handshake(clients[1])).toBe('Server: CERT_REVOKED');
});

describe('renewal', () => {
  const renew = ({ id }, input = {}) => call(certificates.renew, { id, ...input });
  const secondsOf = ({ not_before, not_after }) => (Date.parse(not_after) - Date.parse(not_before)) / 1000 - 60;

  it('keeps the names and the lifetime, and the key unless a CSR brings another', async () => {
    const old = await issue({ lifetime_seconds: DAY, ip_addresses: ['127.0.0.1'] });
    const [same, rekeyed] = [await renew(old), await renew(old, { csr: newRequest('-subj /CN=example.org').csr })];
    for (const leaf of [same, rekeyed]) {
      expect(leaf).toMatchObject({ dns_names: ['api.example.com'], ip_addresses: ['127.0.0.1'] });
      expect([secondsOf(leaf), await judged(leaf)]).toEqual([DAY, 'OK']);
    }
    expect([same, rekeyed].map((leaf) => leaf.key_fingerprint === old.key_fingerprint)).toEqual([true, false]);
  });

  inFull('is judged by the role as it is now, and refused for a revoked certificate', async () => {
    const [old, revoked] = [await issue(), await revoke(await issue())];
    await expect(renew(revoked)).rejects.toMatchObject(refusal(409, 'revoked'));
    await call(roles.update, { id: role.id, usages: ['client'], max_lifetime_seconds: 600 });
    const narrowed = await renew(old);
    expect([narrowed.usages, secondsOf(narrowed)]).toEqual([['client'], 600]);
    await call(roles.update, { id: role.id, allowed_domains: [] });
    await expect(renew(old)).rejects.toMatchObject(refusal(422, 'api.example.com'));
    await call(roles.remove, { id: role.id });
    await expect(renew(old)).rejects.toMatchObject(refusal(409, 'role has been removed'));
    expect(await revoke(old)).toMatchObject({ status: 'revoked', role_id: null });
  });

  inFull('takes a certificate off the list of what expires soon', async () => {
    const [later, sooner] = [await issue({ lifetime_seconds: 2 * DAY }), await issue({ lifetime_seconds: DAY })];
    const [lasting, revoked] = [await issue(), await revoke(await issue({ lifetime_seconds: DAY }))];
    const listed = async (filter) => (await call(certificates.list, filter)).items.map(({ id }) => id);
    expect(await listed({ expires_within_days: 3 })).toEqual([sooner.id, later.id]);
    expect(await listed({ status: 'revoked' })).toEqual([revoked.id]);
    expect(await listed({ serial_number: new X509Certificate(lasting.certificate).serialNumber })).toEqual([
      lasting.id,
    ]);

    const renewal = await renew(sooner, { lifetime_seconds: 9 * DAY });
    expect(await listed({ expires_within_days: 3 })).toEqual([later.id]);
    await revoke(renewal);
    expect(await listed({ expires_within_days: 3 })).toEqual([sooner.id, later.id]);
  });
});

describe('revocation', () => {
  inFull('shows in the next CRL from either replica, whatever else is revoked and fetched meanwhile', async () => {
    const leaves = await Promise.all(Array.from({ length: 8 }, () => issue()));
    const before = await crlOf(authority.intermediate);
    const shown = leaves.map(async (leaf) => {
      await revoke(leaf, 'superseded');
      return (await fetched(authority.intermediate.crl_url)).includes(Buffer.from(leaf.serial_number, 'hex'));
    });
    expect(await Promise.all(shown)).toEqual(Array(8).fill(true));
    const after = await crlOf(authority.intermediate);
    expect(after.text.match(/Superseded/g)).toHaveLength(8);
    expect(after.number).toBeGreaterThan(before.number);
    await expect(revoke(leaves[0])).rejects.toMatchObject(refusal(409, 'revoked already'));
  });

  it('of a compromised key reaches its renewals, and bars the key', async () => {
    const { csr } = newRequest();
    const old = await call(certificates.sign, { id: role.id, csr });
    const [renewal, unrelated] = [await call(certificates.renew, { id: old.id }), await issue()];
    await revoke(old, 'superseded');
    await revoke(old, 'key_compromise');
    expect([await judged(renewal), await judged(unrelated)]).toEqual(['certificate revoked', 'OK']);
    await expect(call(certificates.sign, { id: role.id, csr })).rejects.toMatchObject(refusal(409, 'compromised'));
  });

  inFull('signs a CRL again once half of it is spent, and drops an entry one CRL after its end', async () => {
    const { intermediate } = authority;
    const leaf = await revoke(await issue());
    const age = (hours) =>
      database.execute(sql`
        UPDATE certificate_crls SET signed_at = now() - make_interval(hours => ${hours}) WHERE issuer_id = ${intermediate.id}`);
    const seen = async () => {
      const { number, text, hoursLeft } = await crlOf(intermediate);
      return [number, text.includes(leaf.serial_number.toUpperCase()), Math.round(hoursLeft)];
    };
    expect(await seen()).toEqual([1, true, 72]);
    await age(35);
    expect((await seen())[0]).toBe(1);
    await age(37);
    await database.execute(sql`UPDATE certificates SET not_after = now() - interval '1 hour' WHERE id = ${leaf.id}`);
    expect(await seen()).toEqual([2, true, 72]);
    await revoke(await issue());
    expect(await seen()).toEqual([3, false, 72]);
  });
});

describe('intermediates', () => {
  const states = async () => (await intermediates()).map(({ state }) => state);
  const leave = (days, { id } = authority.intermediate) =>
    database.execute(sql`
      UPDATE certificate_issuers SET not_before = now() - interval '700 days', not_after = now() + make_interval(days => ${days})
      WHERE id = ${id}`);

  it('are replaced on demand, and the old one goes on serving its CRL', async () => {
    const old = await issue();
    const successor = await call(authorities.replaceIntermediate, { id: authority.id });
    const renewal = await call(certificates.renew, { id: old.id });
    expect([renewal.issuer_id, await states()]).toEqual([successor.id, ['active', 'replaced']]);
    expect(await judged(old)).toBe('OK');
    await revoke(old);
    expect([await judged(old), await judged(renewal)]).toEqual(['certificate revoked', 'OK']);
  });

  inFull('get one successor in the last third of their life, whose CRL is published before it signs', async () => {
    const issuers = services.get('secrets', Issuers);
    await leave(360);
    await issuers.sweep();
    expect(await states()).toEqual(['active']);
    await leave(340);
    await Promise.all([issuers.sweep(), issuers.sweep()]);
    expect(await states()).toEqual(['pending', 'active']);
    expect((await issue()).issuer_id).toBe(authority.intermediate.id);

    const [[pending], crls] = [await intermediates(), await fetched(authority.crls_url)];
    expect((Date.parse(pending.signs_from) - Date.now()) / 3.6e6).toBeCloseTo(72, 1);
    await database.execute(
      sql`UPDATE certificate_issuers SET signs_from = now() - interval '1s' WHERE id = ${pending.id}`,
    );
    const leaf = await issue();
    expect([leaf.issuer_id, verdict(leaf, authority.root.certificate, '-crl_check_all', crls)]).toEqual([
      pending.id,
      'OK',
    ]);
  });

  inFull('get a successor after 10,000 certificates', async () => {
    await database.execute(
      sql`UPDATE certificate_issuers SET signed_count = 9999 WHERE id = ${authority.intermediate.id}`,
    );
    await issue();
    expect(await states()).toEqual(['active']);
    await issue();
    expect(await states()).toEqual(['pending', 'active']);
  });

  inFull('are replaced at once if they ran out while the service was down, unless the root did too', async () => {
    await leave(-1);
    const leaves = await Promise.all([issue(), issue(), issue()]);
    expect([await states(), await judged(leaves[2])]).toEqual([['active', 'expired'], 'OK']);
    await leave(-1, authority.root);
    await expect(issue()).rejects.toMatchObject(refusal(409, 'root expired'));
  });

  inFull("are revoked in the root's CRL, with all that they signed, even at that moment", async () => {
    const { id, intermediate, root } = authority;
    const old = await issue();
    const earlier = await fetched(intermediate.crl_url.replace('.der', '.pem'));
    expect(await judged(old)).toBe('OK');
    const revoking = call(authorities.revokeIntermediate, { id, issuer_id: intermediate.id, reason: 'ca_compromise' });
    const [, ...racing] = await Promise.all([revoking, issue(), issue(), issue(), issue()]);

    const crls = Buffer.concat([earlier, await fetched(root.crl_url.replace('.der', '.pem'))]);
    expect(verdict(old, root.certificate, '-crl_check', crls)).toBe('OK');
    expect(verdict(old, root.certificate, '-crl_check_all', crls)).toBe('certificate revoked');
    for (const leaf of [old, ...racing])
      expect(await judged(leaf, '-crl_check')).toBe(leaf.issuer_id === intermediate.id ? 'certificate revoked' : 'OK');
    expect([await states(), await judged(await issue())]).toEqual([['active', 'revoked'], 'OK']);
    expect(String(await fetched(authority.chain_url))).not.toContain(intermediate.certificate);
    await expect(call(authorities.revokeIntermediate, { id, issuer_id: root.id })).rejects.toMatchObject(refusal(404));
  });

  inFull('leave an audit record of an automatic replacement', async () => {
    const emit = jest.spyOn(services.get('secrets', Outbox), 'emit');
    await leave(1);
    await services.get('secrets', Issuers).sweep();
    expect(emit.mock.calls.map(([, { record }]) => record)).toContainEqual(
      expect.objectContaining({
        action: authorities.replaceIntermediate.id,
        accountId: owner.account_id,
        targetId: authority.id,
      }),
    );
    emit.mockRestore();
  });
});

inFull('destroys an authority with its keys, once none of its certificates is valid', async () => {
  const keys = () => database.rows(sql`SELECT FROM secrets WHERE namespace = ${`service:secrets/${owner.account_id}`}`);
  const leaf = await issue();
  await expect(call(authorities.remove, { id: authority.id })).rejects.toMatchObject(
    refusal(409, 'valid certificates'),
  );
  expect(await keys()).toHaveLength(2);
  await revoke(leaf);
  await call(authorities.remove, { id: authority.id });
  expect([await keys(), (await request(authority.crls_url)).status]).toEqual([[], 404]);
});
