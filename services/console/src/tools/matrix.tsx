import { type Agent, api, type Ruling } from '#lib/contracts';
import { Braces, ChevronsDownUp, ChevronsUpDown } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Link } from 'react-router';
import { useCan } from '../api/permissions.js';
import { Avatar } from '../ui/avatar.js';
import { UNCONFIRMED } from '../ui/bulk.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Filters, SearchFilter, useParam } from '../ui/filters.js';
import { count } from '../ui/format.js';
import { Menu } from '../ui/menu.js';
import { Loaded } from '../ui/states.js';
import { useDialog } from '../ui/use-dialog.js';
import { cellOf, isStricter, overruled, RULINGS } from './grants.js';
import { LOOKS, MatrixCell } from './matrix.cell.js';
import { RowHeading } from './row.heading.js';
import { EFFECT_ROWS, type Row, visibleRows } from './rows.js';
import { SelectorsDialog } from './selectors.dialog.js';
import { ToolDialog } from './tool.dialog.js';
import { useGrants } from './use-grants.js';
import { useTree } from './use-tree.js';

const FOR_ALL = { deny: 'Off for all', ask: 'Ask for all', allow: 'Allowed for all' };
const INDENTS = ['pl-4', 'pl-9', 'pl-14'];
const FIRST =
  'left-0 z-1 min-w-44 bg-inherit pr-1 text-left font-normal has-data-[state=open]:z-2 sm:sticky sm:min-w-72';

interface ToolMatrixProps {
  agents: Agent[];
  /** Those whose MCP servers are listed, tool by tool. */
  workforceIds: string[];
  filters?: ReactNode;
}

/** Agents by tools. Each change is saved at once. */
export function ToolMatrix({ agents, workforceIds, filters }: ToolMatrixProps) {
  const can = useCan();
  const dialog = useDialog();
  const tree = useTree(workforceIds);
  const grants = useGrants();
  const [search] = useParam('tool');
  const [open, setOpen] = useState<ReadonlySet<string>>(new Set());
  const editable = agents.filter((agent) => can(api.agents.update, agent));

  function set(row: Row, chosen: Agent[], ruling: Ruling): void {
    const change = () => grants.change({ agents: chosen, row, ruling });
    const lost = chosen.flatMap((agent) => overruled(grants.matrixOf(agent), row, ruling));
    const loosens = lost.some((rule) => isStricter(rule.ruling, ruling));
    if (!loosens && lost.length <= UNCONFIRMED && chosen.length <= UNCONFIRMED) return change();
    const named = [...new Set(lost.map((rule) => `${rule.selector} (${LOOKS[rule.ruling].label.toLowerCase()})`))];
    const listed = `${named.slice(0, UNCONFIRMED).join(', ')}${named.length > UNCONFIRMED ? ' and more' : ''}`;
    dialog.confirm({
      title: `Set “${row.label}” to ${LOOKS[ruling].label.toLowerCase()} for ${chosen.length === 1 ? chosen[0]?.name : count(chosen.length, 'agent')}?`,
      description: `${lost.length > 0 ? `This replaces ${count(lost.length, 'exception')}: ${listed}. ` : ''}It holds from the next call.`,
      submit: 'Set',
      danger: loosens,
      changes: [],
      work: () => Promise.resolve(change()),
    });
  }

  function line(row: Row, depth = 0, isOpen = false) {
    const toggle = () =>
      setOpen(
        new Set(open.has(row.selector) ? [...open].filter((each) => each !== row.selector) : [...open, row.selector]),
      );
    const explain = () => dialog.open(<ToolDialog row={row} agents={agents} onClose={dialog.close} />);
    const forAll = RULINGS.map((ruling) => ({
      label: row.kind === 'effect' && ruling === 'allow' ? 'No limit for any' : FOR_ALL[ruling],
      icon: LOOKS[ruling].icon,
      onSelect: () => set(row, editable, ruling),
    }));
    return (
      <tr key={row.selector} className="border-t bg-surface hover:bg-canvas">
        <th scope="row" className={`py-1 ${FIRST} ${INDENTS[depth]}`}>
          <div className="flex min-h-8 items-center gap-1">
            <RowHeading {...{ row, isOpen, toggle, explain }} />
            {editable.length > 1 && <Menu label={`Actions for ${row.label}`} items={forAll} />}
          </div>
        </th>
        {agents.map((agent) => (
          <td key={agent.id} className="px-2 last:pr-4">
            <MatrixCell
              label={`${row.label} for ${agent.name}`}
              cell={cellOf(grants.matrixOf(agent), row)}
              isLimit={row.kind === 'effect'}
              onChange={editable.includes(agent) ? (ruling) => set(row, [agent], ruling) : undefined}
            />
          </td>
        ))}
      </tr>
    );
  }

  const heading = (agent: Agent) => (
    <th key={agent.id} scope="col" className="w-px px-2 py-1.5 text-left font-medium last:pr-4">
      <div className="flex items-center gap-1.5">
        <Avatar name={agent.name} />
        <Link to={`/agents/${agent.id}`} title={agent.name} className="max-w-28 truncate py-1 hover:underline">
          {agent.name}
        </Link>
        {editable.includes(agent) && (
          <Button
            variant="quiet"
            icon={Braces}
            title={`Edit the selectors of ${agent.name}`}
            onClick={() => dialog.open(<SelectorsDialog agent={agent} onClose={dialog.close} />)}
          />
        )}
      </div>
    </th>
  );

  const note = (text: string) => (
    <tr className="border-t bg-canvas">
      <td colSpan={agents.length + 1} className="px-4 py-2 text-xs font-medium text-muted">
        {text}
      </td>
    </tr>
  );

  const openAll = () =>
    setOpen(new Set(tree.data?.children.flatMap((group) => [group, ...group.children]).map((row) => row.selector)));
  return (
    <div className="space-y-3">
      <Filters>
        {filters}
        <SearchFilter param="tool" label="Search tools" />
        <Button
          variant="quiet"
          icon={open.size ? ChevronsDownUp : ChevronsUpDown}
          onClick={open.size ? () => setOpen(new Set()) : openAll}
        >
          {open.size ? 'Collapse all' : 'Expand all'}
        </Button>
        <span role="status" className="ml-auto text-sm text-muted">
          {grants.state}
        </span>
      </Filters>
      <Loaded query={tree}>
        {(all) => {
          const rows = visibleRows(all.children, open, search);
          return (
            <Card flush>
              <div
                role="group"
                aria-label="Tool matrix"
                tabIndex={0}
                className="relative overflow-x-auto -outline-offset-2"
              >
                <table className="w-full text-sm">
                  <thead>
                    <tr className="bg-surface">
                      <th scope="col" className={`h-11 pl-4 text-xs font-medium! text-muted ${FIRST}`}>
                        Tool
                      </th>
                      {agents.map(heading)}
                    </tr>
                  </thead>
                  <tbody>
                    {!search && line(all)}
                    {rows.map(([row, depth], at) => line(row, depth, (rows[at + 1]?.[1] ?? 0) > depth))}
                    {rows.length === 0 && note('No tool matches the search.')}
                    {note('Limits by effect, however a tool was granted')}
                    {EFFECT_ROWS.map((row) => line(row))}
                  </tbody>
                </table>
              </div>
            </Card>
          );
        }}
      </Loaded>
      <p className="text-xs text-muted">
        “Ask” holds each call until a person approves it. A filled cell is set on its own row, and a plain one follows
        its group or “Every tool”. * means that a limit by effect tightens some calls.
      </p>
      {dialog.shown}
    </div>
  );
}
