import { Page } from '../ui/page.js';
import { Tester } from './tester.js';

export default function OwnTesterPage() {
  return (
    <Page title="Check access" description="Find out whether you may do something, and which role or policy decides.">
      <Tester />
    </Page>
  );
}
