import { api } from '#lib/contracts';
import { ShieldCheck, TriangleAlert } from 'lucide-react';
import { useRead } from '../api/reads.js';
import { Badge } from '../ui/badge.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { count } from '../ui/format.js';
import { Notice } from '../ui/notice.js';
import { Loaded } from '../ui/states.js';
import { useDialog } from '../ui/use-dialog.js';
import { DisableDialog, EnrolDialog, RegenerateDialog } from './two-step.dialogs.js';

const FEW_CODES = 3;

export function TwoStepCard({ hasPassword }: { hasPassword: boolean }) {
  const status = useRead(api.totp.status, {});
  const dialog = useDialog();
  const on = (
    <Badge tone="good" icon={ShieldCheck}>
      On
    </Badge>
  );
  return (
    <>
      <Loaded query={status}>
        {({ enabled, backup_codes_left: left }) => (
          <Card title="Two-step sign-in" aside={enabled ? on : <Badge>Off</Badge>}>
            <p className="text-sm text-muted">
              {enabled
                ? `Signing in asks for a code from your authenticator app. You have ${count(left, 'backup code')} left.`
                : 'With a code from an authenticator app as a second step, a stolen password is not enough to sign in.'}
              {!hasPassword && ' Turning it on needs a password.'}
            </p>
            {enabled && left <= FEW_CODES && (
              <Notice tone="warn" icon={TriangleAlert}>
                Make new backup codes now. Without them or your app, only an administrator can let you in.
              </Notice>
            )}
            {hasPassword && (
              <div className="flex flex-wrap justify-end gap-2">
                {enabled && (
                  <Button onClick={() => dialog.open(<RegenerateDialog onClose={dialog.close} />)}>
                    New backup codes
                  </Button>
                )}
                <Button
                  variant={enabled ? 'danger' : 'primary'}
                  onClick={() =>
                    dialog.open(
                      enabled ? <DisableDialog onClose={dialog.close} /> : <EnrolDialog onClose={dialog.close} />,
                    )
                  }
                >
                  {enabled ? 'Turn off' : 'Turn on'}
                </Button>
              </div>
            )}
          </Card>
        )}
      </Loaded>
      {dialog.shown}
    </>
  );
}
