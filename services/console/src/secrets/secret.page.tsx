import { api, type Secret } from '#lib/contracts';
import { CircleAlert, Plus, Settings2, Trash2 } from 'lucide-react';
import { useState } from 'react';
import { useParams } from 'react-router';
import { useCan } from '../api/permissions.js';
import { useAll, useRead } from '../api/reads.js';
import { Rotation } from '../rotators/rotation.view.js';
import { Button } from '../ui/button.js';
import { useParam } from '../ui/filters.js';
import { words } from '../ui/format.js';
import { Menu } from '../ui/menu.js';
import { Notice } from '../ui/notice.js';
import { Page } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import { Tabs } from '../ui/tabs.js';
import { useDialog } from '../ui/use-dialog.js';
import { useLeave } from '../ui/use-leave.js';
import { Overview, whyUnreadable } from './overview.view.js';
import { folderOf, pathAt } from './places.js';
import { Reads } from './reads.view.js';
import { deletionOf } from './removal.js';
import { SettingsDialog } from './settings.dialog.js';
import { VersionDialog } from './version.dialog.js';
import { Versions } from './versions.view.js';

export default function SecretPage() {
  const { '*': name = '', workforce } = useParams();
  return <NamedSecret key={`${workforce} ${name}`} name={name} workforce={workforce} />;
}

function NamedSecret({ name, workforce }: { name: string; workforce?: string }) {
  const can = useCan();
  const dialog = useDialog();
  const list = pathAt('/secrets', { workforce, folder: folderOf(name) });
  const leave = useLeave(list);
  const tabs = ['versions', 'rotation', ...(can(api.secrets.reads) ? ['reads'] : [])];
  const [tab = ''] = useParam('tab', tabs);
  // Not in the dialog slot, which would keep the secret as it was and so miss another's write.
  const [isWriting, setWriting] = useState(false);
  const query = useRead(api.secrets.get, { name, workforce_id: workforce });
  const versions = useAll(api.secrets.versions, { name, workforce_id: workforce }, { enabled: query.isSuccess });
  const current = versions.data?.find(({ version }) => version === query.data?.version);
  const problem = query.data && whyUnreadable(query.data, current);

  const actions = (secret: Secret) => (
    <>
      {can(api.secrets.update, secret) && (
        <Button icon={Settings2} onClick={() => dialog.open(<SettingsDialog secret={secret} onClose={dialog.close} />)}>
          Settings
        </Button>
      )}
      {can(api.secrets.put, secret) && (
        <Button variant="primary" icon={Plus} onClick={() => setWriting(true)}>
          New version
        </Button>
      )}
      <Menu
        label={`Actions for ${name}`}
        items={[
          can(api.secrets.remove, secret) && {
            label: 'Delete',
            icon: Trash2,
            danger: true,
            onSelect: () => dialog.confirm({ ...deletionOf(secret), onSuccess: leave }),
          },
        ]}
      />
    </>
  );

  return (
    <Page
      title={name}
      description={query.data?.description}
      back={{ to: list, label: 'Secrets' }}
      actions={query.data && actions(query.data)}
    >
      <Loaded query={query}>
        {(secret) => (
          <>
            {problem && (
              <Notice tone="warn" icon={CircleAlert} title="Nobody can use this secret.">
                {problem}
              </Notice>
            )}
            <Tabs
              label="Secret"
              param="tab"
              current={tab}
              tabs={['', ...tabs].map((value) => ({ value, label: words(value || 'overview') }))}
            />
            {tab === '' && <Overview secret={secret} current={current} />}
            {tab === 'versions' && <Versions secret={secret} query={versions} />}
            {tab === 'rotation' && <Rotation secret={secret} format={current?.format} />}
            {tab === 'reads' && <Reads secret={secret} />}
            {isWriting && (
              <VersionDialog
                secret={secret}
                format={current?.format}
                mayReveal={!problem && can(api.secrets.reveal, secret)}
                onClose={() => setWriting(false)}
              />
            )}
          </>
        )}
      </Loaded>
      {dialog.shown}
    </Page>
  );
}
