import { FileText } from 'lucide-react';
import { AgentFilesCard } from '../agents/files.card.js';
import { Empty } from '../ui/states.js';

export default function AgentFilesTab({ agentId: id }: { agentId: string }) {
  const empty = (
    <Empty icon={FileText} title="No files">
      What the agent saves while it works for you appears here.
    </Empty>
  );
  return <AgentFilesCard id={id} empty={empty} />;
}
