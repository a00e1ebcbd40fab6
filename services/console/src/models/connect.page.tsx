import { api } from '#lib/contracts';
import { useState } from 'react';
import { useNavigate } from 'react-router';
import { useCan } from '../api/permissions.js';
import { LinkButton } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Page } from '../ui/page.js';
import { Steps } from '../ui/steps.js';
import { CheckNotice } from './check.notice.js';
import { type Connected, ConnectForm } from './connect.form.js';
import { ModelPicker } from './model.picker.js';

export default function ConnectPage() {
  const can = useCan();
  const navigate = useNavigate();
  const [connected, setConnected] = useState<Connected>();
  return (
    <Page title="Connect a provider" back={{ to: '/models', label: 'Models' }} narrow>
      <Steps label="Steps" steps={['Connection', 'Models']} current={connected ? 1 : 0} />
      {connected ? (
        <Card title="Which models may agents use?">
          <CheckNotice check={connected.check} />
          <ModelPicker
            provider={connected.provider}
            offers={connected.check?.offers ?? []}
            leave={<LinkButton to={`/models/${connected.provider.id}`}>Choose later</LinkButton>}
            onAdded={() => navigate(`/models/${connected.provider.id}`)}
          />
        </Card>
      ) : (
        <Card>
          <ConnectForm
            onConnected={(made) =>
              can(api.providers.update, made.provider) ? setConnected(made) : void navigate('/models')
            }
          />
        </Card>
      )}
    </Page>
  );
}
