import { api, type Execution, hasEnded, type Phase } from '#lib/contracts';
import { ArrowRight, GitBranch, WifiOff } from 'lucide-react';
import { lazy, type ReactNode, Suspense, useMemo, useState } from 'react';
import { useParams } from 'react-router';
import { useCan, useUser } from '../api/permissions.js';
import { useRead } from '../api/reads.js';
import { useEngaged } from '../kill-switch/use-engaged.js';
import { PlanCard } from '../plan/plan.card.js';
import { withoutPlan } from '../timeline/solo.js';
import { TimelineView } from '../timeline/timeline.view.js';
import { useTimeline } from '../timeline/use-timeline.js';
import { Button, LinkButton } from '../ui/button.js';
import { useParam } from '../ui/filters.js';
import { count, duration, optionsOf } from '../ui/format.js';
import { Labels, RehearsalNotice, withoutLabel } from '../ui/labels.js';
import { ErrorNotice, Notice } from '../ui/notice.js';
import { Page } from '../ui/page.js';
import { Loading } from '../ui/states.js';
import { Steps } from '../ui/steps.js';
import { Tabs } from '../ui/tabs.js';
import { Attention } from './attention.js';
import { BriefCards } from './brief.card.js';
import { Controls, GuidanceForm } from './controls.js';
import { ResultCard } from './result.card.js';
import { StatusBadge } from './status.badge.js';
import { titleOf } from './title.js';

const AgentFilesTab = lazy(() => import('./agent-files.tab.js'));
const FilesTab = lazy(() => import('./files.tab.js'));
const ReceiptView = lazy(() => import('../receipt/receipt.view.js'));
const RerunDialog = lazy(() => import('./rerun.dialog.js'));

const BACK = { to: '/executions', label: 'Executions' };

const STAGES = ['Plan', 'Approval', 'Work', 'Synthesis', 'Review'];
const STAGE_OF: Record<Phase, number> = {
  planning: 0,
  discussion: 0,
  approval: 1,
  working: 2,
  synthesis: 3,
  review: 4,
  memory: 5,
  done: 5,
};

export default function ExecutionPage() {
  const { id = '' } = useParams();
  const query = useRead(api.executions.get, { id });
  const failure = <ErrorNotice error={query.error} retry={query.refetch} />;
  if (query.data) return <LoadedExecution key={id} execution={query.data} failure={failure} />;
  return (
    <Page title="Execution" back={BACK}>
      {query.error ? failure : <Loading />}
    </Page>
  );
}

function LoadedExecution({ execution, failure }: { execution: Execution; failure: ReactNode }) {
  const { id, status, workforce_id, agent_id, labels } = execution;
  const can = useCan();
  const isStarter = useUser().id === execution.created_by;
  const { timeline: whole, hasCaughtUp, isReconnecting, error, retry } = useTimeline(id, execution.last_seq);
  const timeline = useMemo(() => (agent_id ? withoutPlan(whole) : whole), [agent_id, whole]);
  const { plan, questions, askedCalls } = timeline;
  const isLive = !hasEnded(status);
  const [rerunFrom, setRerunFrom] = useState<number>();
  const mayRerun =
    !useEngaged() &&
    can(api.executions.guidance, execution) &&
    (agent_id
      ? isStarter && can(api.executions.rerun) && can(api.executions.ask, { id: agent_id })
      : can(api.executions.rerun, { id: workforce_id }));

  // Chosen once, so that the end of an execution does not take the timeline from someone who is reading it.
  const [firstTab] = useState(status === 'completed' ? 'result' : 'timeline');
  const hasFiles = agent_id
    ? isStarter && can(api.agentFiles.list, { id: agent_id })
    : can(api.workforces.downloadFile, { id: workforce_id });
  const tabs = ['timeline', 'result', ...(hasFiles ? ['files'] : []), 'receipt'];
  const tab = useParam('tab', tabs)[0] ?? firstTab;
  const phase = status === 'completed' ? 'done' : isLive ? execution.phase : (timeline.phase ?? 'planning');

  const actions = (
    <>
      {mayRerun && (
        <Button icon={GitBranch} onClick={() => setRerunFrom(1)}>
          Run again
        </Button>
      )}
      <Controls execution={execution} />
    </>
  );
  return (
    <Page title={titleOf(execution)} back={BACK} description={<Summary execution={execution} />} actions={actions}>
      {!agent_id && <Steps label="Phases" steps={STAGES} current={STAGE_OF[phase]} stopped={status !== 'running'} />}
      <RehearsalNotice labels={labels} />
      {isReconnecting ? (
        <Notice tone="neutral" icon={WifiOff} role="status" title="Reconnecting.">
          The live view is interrupted, and will catch up by itself.
        </Notice>
      ) : error ? (
        <ErrorNotice error={error} retry={retry} />
      ) : (
        failure
      )}
      {/* Part of the history would show a question that is long answered, or a plan that was replaced. */}
      {hasCaughtUp && <Attention execution={execution} progress={timeline} />}
      {!agent_id && timeline.seq > 0 && <PlanCard {...{ plan, questions, askedCalls, status }} />}
      <Tabs label="Execution" param="tab" current={tab} tabs={optionsOf(tabs)} />{' '}
      <div className="grid grid-cols-1 items-start gap-5 lg:grid-cols-[minmax(0,1fr)_18rem]">
        {' '}
        <div className="space-y-4">
          {tab === 'timeline' && (
            <TimelineView
              {...{ timeline, isLive }}
              toRead={hasCaughtUp ? undefined : execution.last_seq}
              filesOf={hasFiles && !agent_id ? workforce_id : undefined}
              rerun={mayRerun ? setRerunFrom : undefined}
            >
              {isLive && phase !== 'memory' && can(api.executions.guidance, execution) && <GuidanceForm id={id} />}
              {status === 'completed' && (
                <div className="flex items-center justify-between gap-3 border-t bg-canvas px-4 py-3">
                  <p className="text-sm font-medium">The result is ready.</p>
                  <LinkButton to="?tab=result" preventScrollReset variant="primary" icon={ArrowRight}>
                    Read the result
                  </LinkButton>
                </div>
              )}
            </TimelineView>
          )}
          {tab === 'result' && <ResultCard execution={execution} />}
          <Suspense key={tab} fallback={<Loading />}>
            {tab === 'files' && agent_id && <AgentFilesTab agentId={agent_id} />}
            {tab === 'files' &&
              !agent_id &&
              (hasCaughtUp ? <FilesTab execution={execution} entries={timeline.entries} /> : <Loading />)}
            {tab === 'receipt' && <ReceiptView executionId={id} />}
          </Suspense>
        </div>
        <BriefCards execution={execution} />
      </div>
      {rerunFrom !== undefined && (
        <Suspense>
          <RerunDialog {...{ execution, timeline }} from={rerunFrom} onClose={() => setRerunFrom(undefined)} />
        </Suspense>
      )}
    </Page>
  );
}

function Summary({ execution }: { execution: Execution }) {
  const { workforce_name, created_at, ended_at, credits_charged } = execution;
  return (
    <div className="mt-2 flex flex-wrap items-center gap-x-4 gap-y-1.5 text-sm">
      <span role="status" className="flex">
        <StatusBadge execution={execution} />
      </span>
      <span className="min-w-0 font-medium text-ink">{withoutLabel(workforce_name, execution.labels)}</span>
      <Labels labels={execution.labels} />
      {ended_at && <span>Took {duration(created_at, ended_at)}</span>}
      <span className="tabular-nums">{count(credits_charged, 'credit')}</span>
    </div>
  );
}
