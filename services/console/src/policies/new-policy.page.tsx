import { Page } from '../ui/page.js';
import { PolicyForm } from './policy.form.js';

export default function NewPolicyPage() {
  return (
    <Page
      title="New policy"
      description="It can cover only permissions that you hold, and cannot take any from you."
      back={{ to: '/access/policies', label: 'Policies' }}
    >
      <PolicyForm />
    </Page>
  );
}
