import { api } from '#lib/contracts';
import { useParams } from 'react-router';
import { useRead } from '../api/reads.js';
import { words } from '../ui/format.js';
import { MachineView } from './machine.view.js';
import { AGENT_KEYS } from './machines.js';
import { ScopesCard } from './scopes.field.js';

export default function AgentKeyPage() {
  const { id = '' } = useParams();
  return (
    <MachineView
      kind={AGENT_KEYS}
      query={useRead(api.agentKeys.get, { id })}
      facts={({ clearance }) => [['Clearance', words(clearance)]]}
    >
      {({ scopes }) => <ScopesCard scopes={scopes} note="What its clearance allowed when it was made." />}
    </MachineView>
  );
}
