import { api, type CertificateUsage } from '#lib/contracts';
import { Download } from 'lucide-react';
import { Link } from 'react-router';
import { useAll } from '../api/reads.js';
import { secondsUntil } from '../secrets/span.js';
import { Badge } from '../ui/badge.js';
import { Button } from '../ui/button.js';
import { None } from '../ui/facts.js';
import { Checkbox, FieldGroup } from '../ui/fields.js';
import { words } from '../ui/format.js';
import { saveFile } from '../ui/save-file.js';
import { authorityPath, type Certificate, rolePath } from './terms.js';

export function StatusBadge({
  certificate: { status, renewal_id, not_before, not_after },
}: {
  certificate: Certificate;
}) {
  if (status !== 'valid') return <Badge tone={status === 'revoked' ? 'bad' : 'neutral'}>{words(status)}</Badge>;
  if (renewal_id) return <Badge tone="info">Valid, renewed</Badge>;
  // Lifetimes run from a minute to years, so "soon" is the last third.
  const left = secondsUntil(not_after);
  return left < (left - secondsUntil(not_before)) / 3 ? (
    <Badge tone="warn">Expires soon</Badge>
  ) : (
    <Badge tone="good">Valid</Badge>
  );
}

function NameLink({ found, pathOf }: { found?: { id: string; name: string }; pathOf: typeof rolePath }) {
  if (!found) return <None />;
  return (
    <Link to={pathOf(found)} className="-my-0.5 inline-block py-0.5 underline-offset-2 hover:underline">
      {found.name}
    </Link>
  );
}

export function AuthorityName({ id }: { id: string }) {
  return (
    <NameLink
      found={useAll(api.certificateAuthorities.list, {}).data?.find((each) => each.id === id)}
      pathOf={authorityPath}
    />
  );
}

export function RoleName({ id }: { id: string | null }) {
  const found = useAll(api.certificateRoles.list, {}).data?.find((each) => each.id === id);
  return id ? <NameLink found={found} pathOf={rolePath} /> : <None>Removed</None>;
}

export function SaveButton({ label, ...file }: { label: string; filename: string; content: string }) {
  return (
    <Button icon={Download} title={`Download ${file.filename}`} className="text-ink" onClick={() => saveFile(file)}>
      {label}
    </Button>
  );
}

export function UsagesField({
  offered,
  chosen = offered,
}: {
  offered: CertificateUsage[];
  chosen?: CertificateUsage[];
}) {
  return (
    <FieldGroup name="usages" label="Used as">
      <div className="flex gap-6">
        {offered.map((usage) => (
          <Checkbox
            key={usage}
            name="usages"
            value={usage}
            label={`A TLS ${usage}`}
            defaultChecked={chosen.includes(usage)}
          />
        ))}
      </div>
    </FieldGroup>
  );
}
