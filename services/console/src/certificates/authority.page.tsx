import { api } from '#lib/contracts';
import { Download, FileBadge, RefreshCw, Trash2 } from 'lucide-react';
import { useParams } from 'react-router';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useRead } from '../api/reads.js';
import { DAY, span } from '../secrets/span.js';
import { Button, LinkButton } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Copyable } from '../ui/copy.js';
import { Facts, None } from '../ui/facts.js';
import { useParam } from '../ui/filters.js';
import { words } from '../ui/format.js';
import { Menu } from '../ui/menu.js';
import { Page } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import { Tabs } from '../ui/tabs.js';
import { Time } from '../ui/time.js';
import { useDialog } from '../ui/use-dialog.js';
import { useLeave } from '../ui/use-leave.js';
import { Intermediates, ReplaceDialog } from './intermediates.view.js';
import { NewRoleButton, RolesTable } from './roles.table.js';
import { type Authority, KEY_TYPES } from './terms.js';
import { usePublicFile } from './use-public-file.js';

const LIST = '/secrets/authorities';

const PUBLISHED = [
  { label: 'Root', url: 'root_url', files: ['root.pem', 'root.der'], purpose: 'What peers trust.' },
  {
    label: 'Chain',
    url: 'chain_url',
    files: ['chain.pem'],
    purpose: 'Each intermediate that is still good, and the root.',
  },
  {
    label: 'Revocation lists',
    url: 'crls_url',
    files: ['crls.pem'],
    purpose: 'Peers must fetch them at least twice in their lifetime.',
  },
] as const;

function Overview({ authority }: { authority: Authority }) {
  const { root, intermediate } = authority;
  const download = usePublicFile(authority);
  return (
    <div className="grid items-start gap-4 lg:grid-cols-[3fr_2fr]">
      <Card title="Public files" aside="They need no credential.">
        {PUBLISHED.map(({ label, url, files, purpose }) => (
          <div key={label} className="space-y-1.5">
            <div className="flex flex-wrap items-center gap-2 text-sm">
              <p className="flex-1 basis-full sm:basis-48">
                <span className="block font-medium">{label}</span> <span className="text-muted">{purpose}</span>
              </p>
              {files.map((filename) => (
                <Button
                  key={filename}
                  icon={Download}
                  busy={download.isPending && download.variables.filename === filename}
                  onClick={() => download.mutate({ filename })}
                >
                  {filename}
                </Button>
              ))}
            </div>
            <Copyable label={`${label}: address`} value={authority[url]} />
          </div>
        ))}
      </Card>
      <Card title="Details">
        <Facts
          facts={[
            ['Key', KEY_TYPES[authority.key_type]],
            ['Root expires', <Time at={root.not_after} />],
            ['Root serial number', <code className="text-xs">{root.serial_number}</code>],
            ['Signs with', intermediate ? `Intermediate ${intermediate.generation}` : <None>Nothing</None>],
            ['Intermediates last', span(authority.intermediate_lifetime_days * DAY)],
            ['Revocation lists last', span(authority.crl_lifetime_hours * 3600)],
            ['Created', <Time at={authority.created_at} />],
          ]}
        />
      </Card>
    </div>
  );
}

export default function AuthorityPage() {
  const { id = '' } = useParams();
  const can = useCan();
  const dialog = useDialog();
  const leave = useLeave(LIST);
  const tabs = ['intermediates', ...(can(api.certificateRoles.list) ? ['roles'] : [])];
  const [tab = ''] = useParam('tab', tabs);
  const query = useRead(api.certificateAuthorities.get, { id });

  const destroy = ({ name }: Authority): void =>
    dialog.confirm({
      title: `Destroy ${name}?`,
      description:
        'Its keys, roles, certificates and revocation lists are destroyed for good. This is refused while one of its certificates is valid: revoke those first.',
      submit: 'Destroy',
      work: () => client.certificateAuthorities.remove({ id }),
      changes: [api.certificateAuthorities.remove, api.certificateRoles.list, api.certificates.list],
      done: `${name} destroyed.`,
      onSuccess: leave,
    });

  const actions = (authority: Authority) => (
    <>
      {can(api.certificates.list) && (
        <LinkButton to={`/secrets/certificates?authority=${id}`} icon={FileBadge}>
          Its certificates
        </LinkButton>
      )}
      <NewRoleButton authority={id} />
      <Menu
        label={`Actions for ${authority.name}`}
        items={[
          can(api.certificateAuthorities.replaceIntermediate, authority) && {
            label: 'Replace the intermediate',
            icon: RefreshCw,
            onSelect: () => dialog.open(<ReplaceDialog authority={authority} onClose={dialog.close} />),
          },
          can(api.certificateAuthorities.remove, authority) && {
            label: 'Destroy',
            icon: Trash2,
            danger: true,
            onSelect: () => destroy(authority),
          },
        ]}
      />
    </>
  );

  return (
    <Page
      title={query.data?.name ?? 'Authority'}
      back={{ to: LIST, label: 'Authorities' }}
      actions={query.data && actions(query.data)}
    >
      <Loaded query={query}>
        {(authority) => (
          <>
            <Tabs
              label="Authority"
              param="tab"
              current={tab}
              tabs={['', ...tabs].map((value) => ({ value, label: words(value || 'overview') }))}
            />
            {tab === '' && <Overview authority={authority} />}
            {tab === 'intermediates' && <Intermediates authority={authority} />}
            {tab === 'roles' && <RolesTable authority={id} />}
          </>
        )}
      </Loaded>
      {dialog.shown}
    </Page>
  );
}
