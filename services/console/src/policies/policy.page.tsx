import { api } from '#lib/contracts';
import { Trash2 } from 'lucide-react';
import { useParams } from 'react-router';
import { useCan } from '../api/permissions.js';
import { useRead } from '../api/reads.js';
import { PermissionList } from '../roles/permission.list.js';
import { Button } from '../ui/button.js';
import { Page } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import { useDialog } from '../ui/use-dialog.js';
import { useLeave } from '../ui/use-leave.js';
import { PolicyForm } from './policy.form.js';
import { confirmRemoval } from './removal.js';

export default function PolicyPage() {
  const { id = '' } = useParams();
  const [can, dialog] = [useCan(), useDialog()];
  const query = useRead(api.policies.get, { id });
  const policy = query.data;
  const leave = useLeave('/access/policies');
  // What was read on an earlier visit may be out of date, and the form keeps what it is opened with.
  const data = query.isFetchedAfterMount ? policy : undefined;
  return (
    <Page
      title={policy?.name ?? 'Policy'}
      description={policy && <PermissionList permissions={policy.permissions} most={8} />}
      back={{ to: '/access/policies', label: 'Policies' }}
      actions={
        policy &&
        can(api.policies.remove) && (
          <Button icon={Trash2} onClick={() => confirmRemoval(dialog, policy, leave)}>
            Delete
          </Button>
        )
      }
    >
      <Loaded query={{ ...query, data }}>{(shown) => <PolicyForm key={id} policy={shown} />}</Loaded>
      {dialog.shown}
    </Page>
  );
}
