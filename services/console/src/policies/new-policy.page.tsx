import { Page } from '../ui/page.js';
import { PolicyForm } from './policy.form.js';

export default function NewPolicyPage() {
  return (
    <Page
      title="New policy"
      description="You must hold all that it speaks of, and it must take nothing from you."
      back={{ to: '/access/policies', label: 'Policies' }}
    >
      <PolicyForm />
    </Page>
  );
}
