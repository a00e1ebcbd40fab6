import { Fold } from '../ui/fold.js';
import { ranked } from './layout.js';
import { type ShownSubtask, STATES } from './states.js';

/** All that the graph shows, in an order in which it could be done, and each subtask's instructions. */
export function PlanList({ subtasks, choose }: { subtasks: ShownSubtask[]; choose?(id: string): void }) {
  const ordered = ranked(subtasks).flatMap(({ id }) => subtasks.find((each) => each.id === id) ?? []);
  return (
    <ol aria-label="Subtasks" className="divide-y">
      {ordered.map((subtask) => (
        <li key={subtask.id} className="px-4 py-2.5">
          <SubtaskView subtask={subtask} among={subtasks} choose={choose} />
        </li>
      ))}
    </ol>
  );
}

interface SubtaskViewProps {
  subtask: ShownSubtask;
  among: ShownSubtask[];
  choose?(id: string): void;
}

export function SubtaskView({ subtask, among, choose }: SubtaskViewProps) {
  const { id, title, agent, instructions, depends_on, state, outcome } = subtask;
  const { icon: Icon, look, text } = STATES[state];
  const after = among.filter((each) => depends_on.includes(each.id)).map((each) => each.title);
  return (
    <div className="flex gap-2.5 text-sm">
      <Icon className={`mt-1 ${look}`} />
      <div className="min-w-0 flex-1 wrap-anywhere">
        <p className="flex min-h-6 flex-wrap items-center gap-x-3">
          {choose ? (
            <button type="button" onClick={() => choose(id)} className="min-h-6 text-left font-medium hover:underline">
              {title}
            </button>
          ) : (
            <span className="font-medium">{title}</span>
          )}
          <span className="text-xs text-muted">
            {[agent, text, ...(after.length > 0 ? [`After: ${after.join(', ')}`] : [])].join(' · ')}
          </span>
        </p>
        <p className="whitespace-pre-wrap text-muted">{instructions}</p>
        {outcome && (
          <Fold summary={state === 'blocked' ? 'Why it is blocked' : 'Its result'}>
            <p className="whitespace-pre-wrap">{outcome}</p>
          </Fold>
        )}
      </div>
    </div>
  );
}
