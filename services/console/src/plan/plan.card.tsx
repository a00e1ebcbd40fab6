import { type Execution, hasEnded } from '#lib/contracts';
import { List, Workflow } from 'lucide-react';
import { memo } from 'react';
import type { PlannedSubtask, Progress } from '../timeline/progress.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { useParam } from '../ui/filters.js';
import { PlanGraph } from './plan.graph.js';
import { PlanList, SubtaskView } from './plan.list.js';
import type { ShownSubtask } from './states.js';

type PlanCardProps = Pick<Progress, 'plan' | 'questions' | 'askedCalls'> & Pick<Execution, 'status'>;

export const PlanCard = memo(function PlanCard({ plan, questions, askedCalls, status }: PlanCardProps) {
  const [view, setView] = useParam('plan', ['list']);
  const [chosenId, setChosen] = useParam('subtask');
  const [, setTab] = useParam('tab');
  if (!plan) {
    return (
      <Card title="Plan">
        <p className="text-sm text-muted">{hasEnded(status) ? 'There is no plan.' : 'None is proposed yet.'}</p>
      </Card>
    );
  }

  function stateOf({ state, threads }: PlannedSubtask): ShownSubtask['state'] {
    if (state !== 'running') return state;
    if (status === 'halted') return 'stopped';
    const asks = [...questions, ...askedCalls].some(({ thread }) => threads.includes(thread));
    return asks || status === 'waiting' ? 'waiting' : state;
  }
  function choose(id: string): void {
    setTab('timeline');
    setChosen(id === chosenId ? undefined : id);
  }
  const subtasks = plan.subtasks.map((subtask) => ({ ...subtask, state: stateOf(subtask) }));
  const chosen = subtasks.find(({ id }) => id === chosenId);
  const aside = subtasks.length > 0 && (
    <>
      {subtasks.filter(({ state }) => state === 'completed').length} of {subtasks.length} done
      <Button
        variant="quiet"
        icon={view ? Workflow : List}
        onClick={() => setView(view ? undefined : 'list')}
        className="-mr-2"
      >
        {view ? 'Show as a graph' : 'Show as a list'}
      </Button>
    </>
  );
  return (
    <Card title="Plan" aside={aside} flush>
      <div className="divide-y">
        {plan.strategy && <p className="px-4 py-2.5 text-sm wrap-anywhere text-muted">{plan.strategy}</p>}
        {view && <PlanList subtasks={subtasks} choose={choose} />}
        {!view && subtasks.length > 0 && <PlanGraph subtasks={subtasks} chosen={chosenId} choose={choose} />}
        {!view && chosen && (
          <div className="px-4 py-2.5">
            <SubtaskView subtask={chosen} among={subtasks} />
          </div>
        )}
      </div>
    </Card>
  );
});
