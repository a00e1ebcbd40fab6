import { type Scope, wholeAccount } from '#lib/authz';
import { type certificates, type CertificateStatus, conflict, type Input, invalid } from '#lib/contracts';
import { Database, given } from '#lib/database';
import { Audit } from '#lib/service';
import { Injectable } from '@nestjs/common';
import { And, type FindOptionsWhere, IsNull, LessThanOrEqual, MoreThan, Not, Raw } from 'typeorm';
import { Crls } from './crls.service.js';
import { Certificate, CertificateAuthority, Issuer } from './entities.js';
import { DAY_MS } from './lineage.js';
import { chained, statusOf, view } from './view.js';

type Operations = typeof certificates;
type Where = FindOptionsWhere<Certificate>;

function withStatus(status: CertificateStatus): Where {
  if (status === 'revoked') return { revoked_at: Not(IsNull()) };
  return { revoked_at: IsNull(), not_after: status === 'valid' ? MoreThan(new Date()) : LessThanOrEqual(new Date()) };
}

const expiringWithin = (days: number): Where => ({
  revoked_at: IsNull(),
  renewal_id: IsNull(),
  not_after: And(MoreThan(new Date()), LessThanOrEqual(new Date(Date.now() + days * DAY_MS))),
});

const NAMES = `lower(concat_ws(' ', common_name, array_to_string(dns_names || ip_addresses || uris, ' ')))`;
const naming = (q: string): Where => ({ common_name: Raw(() => `strpos(${NAMES}, lower(:q)) > 0`, { q }) });

/** The leaves that have been signed. */
@Injectable()
export class Certificates {
  constructor(
    private readonly database: Database,
    private readonly crls: Crls,
    private readonly audit: Audit,
  ) {}

  async list(scope: Scope, input: Input<Operations['list']>) {
    const { authority_id, role_id, status, serial_number, expires_within_days: days } = input;
    if (days && status && status !== 'valid') throw invalid('status', 'must be valid, with expires_within_days');
    const where = {
      ...given({ authority_id, role_id, serial_number: serial_number?.replaceAll(':', '').toLowerCase() }),
      ...(input.q && naming(input.q)),
      ...(days ? expiringWithin(days) : status && withStatus(status)),
    };
    const order = days ? ({ not_after: 'ASC', id: 'ASC' } as const) : undefined;
    const { items, total } = await this.database.scoped(Certificate, scope).page(input, where, order);
    return { items: items.map(view), total };
  }

  async get(scope: Scope, id: string) {
    const row = await this.database.scoped(Certificate, scope).get(id);
    return chained(row, await this.database.scoped(Issuer, wholeAccount(scope.account_id)).get(row.issuer_id));
  }

  revoke(scope: Scope, { id, reason }: Input<Operations['revoke']>) {
    return this.database.transaction(async () => {
      const [rows, account] = [this.database.scoped(Certificate, scope), wholeAccount(scope.account_id)];
      const { authority_id, key_fingerprint, serial_number } = await rows.get(id);
      await this.database.scoped(CertificateAuthority, account).get(authority_id, { lock: true });
      const row = await rows.get(id);
      // A leak may come to light after the certificate has ended or been revoked, while renewals still use its key.
      const isLeak = reason === 'key_compromise' && row.revocation_reason !== reason;
      if (statusOf(row) !== 'valid' && !isLeak) throw conflict(`This certificate is ${statusOf(row)} already.`);
      const others = isLeak
        ? await rows.find({ authority_id, key_fingerprint, id: Not(id), ...withStatus('valid') })
        : [];

      const all = this.database.scoped(Certificate, account);
      for (const each of [row, ...others]) {
        await all.update(each.id, { revoked_at: each.revoked_at ?? new Date(), revocation_reason: reason });
        // What it renewed is again in need of a renewal.
        const renewed = { authority_id, renewal_id: each.id };
        await this.database.unscoped(Certificate).update(renewed, { renewal_id: null });
      }
      await this.crls.outdate([row, ...others].map(({ issuer_id }) => issuer_id));
      this.audit.annotate({ details: { serial_number, also_revoked: others.map((other) => other.id) } });
      await this.audit.confirm();
      return view(await all.get(id));
    });
  }
}
