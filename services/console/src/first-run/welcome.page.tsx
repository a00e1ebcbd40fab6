import type { Provider } from '#lib/contracts';
import { Lock } from 'lucide-react';
import { useState } from 'react';
import { useCan } from '../api/permissions.js';
import { useProviders } from '../models/model.field.js';
import { LinkButton } from '../ui/button.js';
import { Page } from '../ui/page.js';
import { Empty, Loaded } from '../ui/states.js';
import { Steps } from '../ui/steps.js';
import { ModelStep } from './model.step.js';
import { RunStep } from './run.step.js';
import { canRunExample } from './use-first-run.js';

export interface Chosen {
  provider: Provider;
  model: string;
}

export default function WelcomePage() {
  const can = useCan();
  const providers = useProviders();
  const [chosen, choose] = useState<Chosen>();
  return (
    <Page
      title="Welcome to Retinue"
      description="Choose a model, pick a team of agents, and watch it work."
      actions={<LinkButton to="/workforces">Skip for now</LinkButton>}
      narrow
    >
      {canRunExample(can) ? (
        <>
          <Steps
            label="Steps"
            steps={['Choose a model', 'Pick a workforce', 'Watch it work']}
            current={chosen ? 1 : 0}
          />
          {chosen ? (
            <RunStep {...chosen} onBack={() => choose(undefined)} />
          ) : (
            <Loaded query={providers}>{(all) => <ModelStep providers={all} onChosen={choose} />}</Loaded>
          )}
        </>
      ) : (
        <Empty icon={Lock} title="Someone else must set this up">
          It takes the permissions to read providers, to make agents and workforces, and to run them.
        </Empty>
      )}
    </Page>
  );
}
