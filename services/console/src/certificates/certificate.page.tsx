import { api } from '#lib/contracts';
import { RefreshCw, ShieldX } from 'lucide-react';
import { Link, useParams } from 'react-router';
import { useRead } from '../api/reads.js';
import { Person } from '../secrets/names.js';
import { fromNow } from '../secrets/span.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Copyable } from '../ui/copy.js';
import { Facts } from '../ui/facts.js';
import { Fold } from '../ui/fold.js';
import { Notice } from '../ui/notice.js';
import { Page } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import { Time } from '../ui/time.js';
import { useDialog } from '../ui/use-dialog.js';
import { AuthorityName, RoleName, SaveButton, StatusBadge } from './certificate.parts.js';
import { certificatePath, type Chained, filenameOf, KEY_TYPES, REASONS, titleOf } from './terms.js';
import { useCertificateActions } from './use-certificate-actions.js';

function Details({ certificate }: { certificate: Chained }) {
  const { common_name, dns_names, ip_addresses, uris, not_after, revoked_at, renewal_id, created_by } = certificate;
  const name = titleOf(certificate);
  return (
    <>
      {revoked_at && (
        <Notice tone="bad" icon={ShieldX}>
          Revoked <Time at={revoked_at} />. {REASONS[certificate.revocation_reason ?? 'unspecified']}.
        </Notice>
      )}
      {renewal_id && (
        <Notice tone="info" icon={RefreshCw}>
          It has been renewed.{' '}
          <Link to={certificatePath({ id: renewal_id })} className="font-medium underline">
            Open the renewal
          </Link>
        </Notice>
      )}
      <div className="grid items-start gap-4 lg:grid-cols-[3fr_2fr]">
        <Card title="Details">
          <Facts
            facts={[
              ['Common name', common_name],
              dns_names.length > 0 && ['DNS names', dns_names.join(', ')],
              ip_addresses.length > 0 && ['IP addresses', ip_addresses.join(', ')],
              uris.length > 0 && ['URIs', uris.join(', ')],
              ['Used as', `A TLS ${certificate.usages.join(' and ')}`],
              ['Valid from', <Time at={certificate.not_before} />],
              [
                'Valid until',
                <>
                  <Time at={not_after} /> <span className="text-muted">({fromNow(not_after)})</span>
                </>,
              ],
              ['Authority', <AuthorityName id={certificate.authority_id} />],
              ['Role', <RoleName id={certificate.role_id} />],
              ['Issued by', created_by && <Person id={created_by} />],
              ['Serial number', <code className="text-xs">{certificate.serial_number}</code>],
              ['Key', KEY_TYPES[certificate.key_type]],
              ['Key SHA-256', <code className="text-xs">{certificate.key_fingerprint}</code>],
            ]}
          />
        </Card>
        <Card title="Files">
          <p className="text-sm text-muted">
            The chain is the certificate and then its intermediate, which is what a TLS peer presents. Retinue does not
            have the private key.
          </p>
          <div className="flex flex-wrap gap-2">
            <SaveButton label="Chain" filename={filenameOf(name, '.chain.pem')} content={certificate.chain} />
            <SaveButton
              label="Certificate alone"
              filename={filenameOf(name, '.pem')}
              content={certificate.certificate}
            />
          </div>
          <Fold summary="The chain as text">
            <Copyable label="Chain" value={certificate.chain} />
          </Fold>
        </Card>
      </div>
    </>
  );
}

export default function CertificatePage() {
  const { id = '' } = useParams();
  const dialog = useDialog();
  const actionsOf = useCertificateActions(dialog);
  const query = useRead(api.certificates.get, { id });
  const { data } = query;
  return (
    <Page
      title={data ? titleOf(data) : 'Certificate'}
      description={data && <StatusBadge certificate={data} />}
      back={{ to: '/secrets/certificates', label: 'Certificates' }}
      actions={
        data &&
        actionsOf(data).map(({ label, icon, danger, onSelect }) => (
          <Button key={label} icon={icon} variant={danger ? 'danger' : 'secondary'} onClick={onSelect}>
            {label}
          </Button>
        ))
      }
    >
      <Loaded query={query}>{(certificate) => <Details certificate={certificate} />}</Loaded>
      {dialog.shown}
    </Page>
  );
}
