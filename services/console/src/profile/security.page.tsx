import { api } from '#lib/contracts';
import { useRead } from '../api/reads.js';
import { Page } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import { PasswordCard } from './password.card.js';
import { TwoStepCard } from './two-step.card.js';

export default function SecurityPage() {
  const profile = useRead(api.auth.profile, {});
  return (
    <Page title="Security" description="How you prove that it is you." narrow>
      <Loaded query={profile}>
        {({ has_password, sends_mail }) => (
          <>
            <PasswordCard hasPassword={has_password} sendsMail={sends_mail} />
            <TwoStepCard hasPassword={has_password} />
          </>
        )}
      </Loaded>
    </Page>
  );
}
