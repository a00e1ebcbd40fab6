import type { Agent } from '#lib/contracts';
import { TriangleAlert } from 'lucide-react';
import { Button } from '../ui/button.js';
import { Dialog } from '../ui/dialog.js';
import { Facts } from '../ui/facts.js';
import { Notice } from '../ui/notice.js';
import { Table } from '../ui/table.js';
import { EFFECTS } from './effects.js';
import { cellOf } from './grants.js';
import { LOOKS } from './matrix.cell.js';
import type { Row } from './rows.js';

/** What a tool does, and why each agent may or may not call it. */
export function ToolDialog({ row, agents, onClose }: { row: Row; agents: Agent[]; onClose(): void }) {
  const effect = row.effect && EFFECTS[row.effect];
  return (
    <Dialog title={row.label} description={row.description} onClose={onClose}>
      {row.unavailable && (
        <Notice tone="warn" icon={TriangleAlert}>
          {row.unavailable}
        </Notice>
      )}
      <Facts
        facts={[
          ['Selector', <code key="selector">{row.selector}</code>],
          effect && [row.effectVaries ? 'Effect, at most' : 'Effect', `${effect.label}. ${effect.meaning}.`],
        ]}
      />
      <div className="rounded-lg border">
        <Table
          label="Agents"
          rows={agents.map((agent) => ({ name: agent.name, ...cellOf(agent, row) }))}
          columns={[
            { heading: 'Agent', cell: ({ name }) => name },
            { heading: 'Ruling', cell: ({ ruling }) => LOOKS[ruling ?? 'mixed'].label },
            { heading: 'Why', cell: ({ why }) => <span className="text-muted">{why}</span> },
          ]}
        />
      </div>
      <div className="flex justify-end">
        <Button onClick={onClose}>Close</Button>
      </div>
    </Dialog>
  );
}
