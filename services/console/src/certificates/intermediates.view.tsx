import { api, type RevocationReason } from '#lib/contracts';
import { Download, Landmark, ShieldX } from 'lucide-react';
import { useAct } from '../api/actions.js';
import { useCan } from '../api/permissions.js';
import { useList } from '../api/reads.js';
import { span } from '../secrets/span.js';
import { When } from '../secrets/when.js';
import { Badge, type Tone } from '../ui/badge.js';
import { Choice, Choices } from '../ui/choice.js';
import { SelectField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import { words } from '../ui/format.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Empty } from '../ui/states.js';
import type { Column } from '../ui/table.js';
import { Time } from '../ui/time.js';
import { useDialog } from '../ui/use-dialog.js';
import { type Authority, type Issuer, REASONS } from './terms.js';
import { usePublicFile } from './use-public-file.js';

const TONES: Record<Issuer['state'], Tone> = {
  pending: 'info',
  active: 'good',
  replaced: 'neutral',
  revoked: 'bad',
  expired: 'neutral',
};
const FILES = [
  ['certificate.pem', 'Certificate (PEM)'],
  ['certificate.der', 'Certificate (DER)'],
  ['crl.pem', 'Revocation list (PEM)'],
  ['crl.der', 'Revocation list (DER)'],
] as const;

const nameOf = ({ generation }: Issuer): string => `Intermediate ${generation}`;

const COLUMNS: Column<Issuer>[] = [
  {
    heading: 'Intermediate',
    cell: (issuer) => (
      <RowTitle name={nameOf(issuer)} badges={<Badge tone={TONES[issuer.state]}>{words(issuer.state)}</Badge>}>
        {issuer.state === 'pending' && (
          <>
            Signs <When at={issuer.signs_from} />
          </>
        )}
        {issuer.revoked_at && (
          <>
            <Time at={issuer.revoked_at} />. {REASONS[issuer.revocation_reason ?? 'unspecified']}.
          </>
        )}
      </RowTitle>
    ),
  },
  {
    heading: 'Serial number',
    minor: true,
    cell: ({ serial_number }) => <code className="text-xs wrap-anywhere text-muted">{serial_number}</code>,
  },
  { heading: 'Signs from', minor: true, cell: ({ signs_from }) => <Time at={signs_from} /> },
  { heading: 'Expires', tight: true, cell: ({ not_after }) => <Time at={not_after} /> },
];

interface DialogProps {
  authority: Authority;
  onClose(): void;
}

export function ReplaceDialog({ authority: { id, crl_lifetime_hours }, onClose }: DialogProps) {
  const replace = useAct(api.certificateAuthorities.replaceIntermediate, {
    inForm: true,
    done: (issuer) => `${nameOf(issuer)} is ${issuer.state}.`,
    onSuccess: onClose,
  });
  return (
    <FormDialog
      title="Replace the intermediate?"
      description="What the old one signed stays valid, and its revocation list is still served."
      submit="Replace"
      mutation={replace}
      onSubmit={(value) => replace.mutate({ id, staged: value('staged') === 'true' })}
      onClose={onClose}
    >
      <Choices label="The new one signs">
        <Choice name="staged" value="true" defaultChecked heading={`Within ${span(crl_lifetime_hours * 3600)}`}>
          Peers have its revocation list before they meet its certificates.
        </Choice>
        <Choice name="staged" value="false" heading="At once">
          Peers that check revocation refuse its certificates until they fetch the lists again.
        </Choice>
      </Choices>
    </FormDialog>
  );
}

function RevokeDialog({ authority: { id }, issuer, onClose }: DialogProps & { issuer: Issuer }) {
  const revoke = useAct(api.certificateAuthorities.revokeIntermediate, {
    also: [api.certificates.list],
    inForm: true,
    done: `${nameOf(issuer)} revoked.`,
    onSuccess: onClose,
  });
  return (
    <FormDialog
      danger
      title={`Revoke intermediate ${issuer.generation}?`}
      description={`Every certificate that it signed is revoked with it, and must be issued anew. ${issuer.state === 'active' ? 'Another intermediate takes over at once. ' : ''}This cannot be undone.`}
      submit="Revoke"
      mutation={revoke}
      onSubmit={(value) => revoke.mutate({ id, issuer_id: issuer.id, reason: value('reason') as RevocationReason })}
      onClose={onClose}
    >
      <SelectField
        name="reason"
        label="Reason"
        options={Object.entries(REASONS).map(([value, label]) => ({ value, label }))}
      />
    </FormDialog>
  );
}

export function Intermediates({ authority }: { authority: Authority }) {
  const mayRevoke = useCan()(api.certificateAuthorities.revokeIntermediate, authority);
  const dialog = useDialog();
  const download = usePublicFile(authority);
  const issuers = useList(api.certificateAuthorities.intermediates, { id: authority.id });
  const menu = (issuer: Issuer) => [
    ...FILES.map(([filename, label]) => ({
      label,
      icon: Download,
      onSelect: () => download.mutate({ filename, issuer }),
    })),
    mayRevoke &&
      !['revoked', 'expired'].includes(issuer.state) && {
        label: 'Revoke',
        icon: ShieldX,
        danger: true,
        onSelect: () => dialog.open(<RevokeDialog authority={authority} issuer={issuer} onClose={dialog.close} />),
      },
  ];
  return (
    <>
      <ListTable
        label="Intermediates"
        query={issuers}
        columns={COLUMNS}
        keyOf={({ id }) => id}
        nameOf={nameOf}
        menu={menu}
        empty={
          <Empty icon={Landmark} title="No intermediates">
            One is made when the authority next signs.
          </Empty>
        }
      />
      {dialog.shown}
    </>
  );
}
