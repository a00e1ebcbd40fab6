import { Page } from 'retinue/console';
import { PageForm } from './page.form.js';
import { PAGES } from './steps.js';

export default function NewPagePage() {
  return (
    <Page title="New page" back={PAGES}>
      <PageForm />
    </Page>
  );
}
