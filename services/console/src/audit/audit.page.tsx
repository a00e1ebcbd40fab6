import { Download } from 'lucide-react';
import { Button } from '../ui/button.js';
import { useParam } from '../ui/filters.js';
import { Page } from '../ui/page.js';
import { Tabs } from '../ui/tabs.js';
import { useDialog } from '../ui/use-dialog.js';
import { ExportDialog } from './export.dialog.js';
import { RecordsView } from './records.view.js';
import { SummaryView } from './summary.view.js';
import { VerifyView } from './verify.view.js';

const TABS = [
  { value: '', label: 'Records' },
  { value: 'summary', label: 'Summary' },
  { value: 'verify', label: 'Verify' },
];

export default function AuditPage() {
  const dialog = useDialog();
  const [tab = ''] = useParam('tab', ['summary', 'verify']);
  return (
    <Page
      title="Audit log"
      description="What was changed, revealed, exported and refused in this account."
      actions={
        <Button icon={Download} onClick={() => dialog.open(<ExportDialog onClose={dialog.close} />)}>
          Export
        </Button>
      }
    >
      <Tabs label="Views of the log" param="tab" current={tab} tabs={TABS} />
      {tab === '' && <RecordsView />}
      {tab === 'summary' && <SummaryView />}
      {tab === 'verify' && <VerifyView />}
      {dialog.shown}
    </Page>
  );
}
