import { api as operations } from '#lib/contracts';
import { inFull } from '#lib/testing';
import { createPrivateKey, X509Certificate } from 'node:crypto';
import { credentialSteps } from './credential-steps.js';
import { downloaded } from './downloaded.js';

const CSR = operations.certificates.sign.example.csr;

export default function cases(visit) {
  let api, page, button, link, row, choose, go, inspect, authority, role;
  const { field, confirm } = credentialSteps(visit);

  beforeAll(async () => {
    ({ page, button, link, row, choose, go, inspect } = visit);
    const owner = await visit.newOwner();
    ({ api } = owner);
    authority = await api.certificateAuthorities.create({ name: 'Production' });
    role = await api.certificateRoles.create({
      ...operations.certificateRoles.create.example,
      authority_id: authority.id,
    });
    await visit.enter(owner, `/secrets/certificates/new?role=${role.id}`);
  });

  inFull('a certificate is issued with a key that fits it and is shown once', async () => {
    await page.getByLabel('DNS names').fill('web.example.com\nwww.example.com');
    await button('Issue the certificate').click();
    const key = await downloaded(page, button('Private key'));
    const certificate = new X509Certificate(await downloaded(page, button('Chain')));
    expect(certificate.checkPrivateKey(createPrivateKey(key))).toBe(true);
    expect(certificate.subjectAltName).toBe('DNS:web.example.com, DNS:www.example.com');
    await confirm('Done');
    await page.getByText(certificate.serialNumber.toLowerCase()).waitFor();
    await inspect('certificate');
    expect(await page.content()).not.toContain('PRIVATE KEY');
  });

  inFull('a request is signed from a file in UTF-16 or DER, renewed and revoked', async () => {
    await go(`/secrets/certificates/new?role=${role.id}`, 'New certificate');
    await page.getByLabel('DNS names').fill('elsewhere.test');
    await button('Issue the certificate').click();
    await page.getByText('The role does not allow elsewhere.test').waitFor();
    await visit.expectRefusal(422);
    await inspect('certificate-new');

    await page.getByRole('radio', { name: 'Sign my request' }).click();
    await field('A file').check();
    const give = (buffer) =>
      page.getByLabel('Certificate request').setInputFiles({ name: 'api.csr', mimeType: 'text/plain', buffer });
    await give(Buffer.from(`\uFEFF${CSR}`, 'utf16le'));
    await button('Sign the request').click();
    await visit.heading('api.example.com is signed').waitFor();
    await inspect('certificate-signed');
    await confirm('Done');

    await button('Renew').click();
    await field('A file').check();
    await give(Buffer.from(CSR.replace(/-----.*-----/g, ''), 'base64'));
    await inspect('certificate-renew');
    await confirm('Renew');
    const [renewal, first] = (await api.certificates.list({ q: 'api.example.com' })).items;
    expect(first.renewal_id).toBe(renewal.id);
    await page.getByText(renewal.serial_number).waitFor();
    await button('Revoke').click();
    await field('Reason').selectOption('It has been replaced');
    await confirm('Revoke');
    expect(await api.certificates.get({ id: renewal.id })).toMatchObject({ revocation_reason: 'superseded' });

    await link('Certificates').last().click();
    await row('Revoked').waitFor();
    await inspect('certificates');
    await field('Search by name or serial number').fill(first.serial_number);
    await row('Revoked').waitFor({ state: 'detached' });
    await field('Select all').check();
    await button('Renew').click();
    await page.getByText('Renewed 1 certificate.').waitFor();
    await field('Select all').check();
    await button('Revoke').click();
    await confirm('Revoke 1 certificate');
    await row('Revoked').waitFor();
  });

  inFull('an authority is made, given a role and a new intermediate, and destroyed', async () => {
    await go('/secrets/authorities', 'Certificate authorities');
    await inspect('authorities');
    await button('New authority').click();
    await field('Name').fill('Staging');
    await inspect('authority-new');
    await confirm('Make the authority');
    expect(new X509Certificate(await downloaded(page, button('root.pem'))).subject).toContain('Staging');
    expect(await downloaded(page, button('crls.pem'))).toContain('BEGIN X509 CRL');
    await inspect('authority');

    await link('New role').click();
    await field('Name').fill('Workers');
    await field('Domain 1').fill('svc.internal');
    await field('Wildcards').check();
    await page.getByLabel('IP ranges').fill('10.0.0.0/8');
    await field('A TLS server').uncheck();
    await inspect('certificate-role');
    await button('Save the role').click();
    await row('Workers').getByText('Staging').waitFor();
    await inspect('certificate-roles');
    await link('Workers').click();
    await field('Longest lifetime').fill('7');
    await inspect('certificate-role-edit');
    await button('Save the role').click();
    await row('Workers').getByText('7 days').waitFor();
    expect((await api.certificateRoles.list()).items.find(({ name }) => name === 'Workers')).toMatchObject({
      allowed_domains: [{ domain: 'svc.internal', bare: true, subdomains: true, wildcards: true }],
      allowed_ip_ranges: ['10.0.0.0/8'],
      usages: ['client'],
    });

    await link('Staging').click();
    await link('Intermediates').click();
    await choose('Staging', 'Replace the intermediate');
    await confirm('Replace');
    await row('Intermediate 2').getByText('Pending').waitFor();
    await choose('Intermediate 1', 'Revoke');
    await confirm('Revoke');
    await row('Intermediate 1').getByText('Revoked').waitFor();
    await inspect('authority-intermediates');
    await button('Actions for Intermediate 1').click();
    expect(await downloaded(page, page.getByRole('menuitem', { name: 'Revocation list (PEM)' }))).toContain(
      'BEGIN X509 CRL',
    );
    await link('Roles').click();
    await choose('Workers', 'Remove');
    await confirm('Remove');
    await visit.heading('No roles yet').waitFor();
    await choose('Staging', 'Destroy');
    await confirm('Destroy');
    await link('Production').waitFor();
    expect((await api.certificateAuthorities.list()).items).toMatchObject([{ id: authority.id }]);
  });
}
