import { api, type Execution } from '#lib/contracts';
import { memo } from 'react';
import { Link } from 'react-router';
import { useCan } from '../api/permissions.js';
import { Card } from '../ui/card.js';
import { Facts, Meter } from '../ui/facts.js';
import { Fold } from '../ui/fold.js';
import { number } from '../ui/format.js';
import { withoutLabel } from '../ui/labels.js';
import { Time } from '../ui/time.js';
import { limitFacts } from '../workforces/limits.fields.js';
import { pathOfOrigin } from './origins.js';
import { Person } from './person.js';

/** The page's title shows this many characters whole, even on a phone. */
const TITLE_FITS = 50;
const SOURCES = {
  task: ['A task on the board', api.tasks.get],
  backlog: ['Filling the board', api.tasks.list],
  trigger: ['A trigger', api.triggers.get],
  rerun: ['An earlier execution', api.executions.get],
} as const;

const linked = (text: string, to: string | false) =>
  to ? (
    <Link to={to} className="link">
      {text}
    </Link>
  ) : (
    text
  );

export const BriefCards = memo(function BriefCards({ execution }: { execution: Execution }) {
  const { objective, acceptance_criteria, workforce_id, agent_id, origin, limits, credits_charged, ended_at } =
    execution;
  const can = useCan();
  const isAllInTitle = objective.length <= TITLE_FITS && !objective.includes('\n') && acceptance_criteria.length === 0;
  const workforce = linked(
    withoutLabel(execution.workforce_name, execution.labels),
    agent_id
      ? can(api.agents.get, { id: agent_id }) && `/agents/${agent_id}`
      : can(api.workforces.get, { id: workforce_id }) && `/workforces/${workforce_id}`,
  );
  const source =
    origin && linked(SOURCES[origin.kind][0], can(SOURCES[origin.kind][1]) && pathOfOrigin(origin, execution));
  const spent = limits.max_credits !== undefined && (
    <div className="space-y-1">
      {number(credits_charged)} of {number(limits.max_credits)}
      <Meter label="Credits used" used={credits_charged} limit={limits.max_credits} />
    </div>
  );
  return (
    <div className="space-y-4">
      {!isAllInTitle && (
        <Card title="Objective">
          <p tabIndex={0} className="max-h-64 overflow-y-auto text-sm whitespace-pre-wrap">
            {objective}
          </p>
          {acceptance_criteria.length > 0 && (
            <div className="text-sm">
              <h3 className="font-medium text-muted">Acceptance criteria</h3>
              <ul className="mt-1 list-disc space-y-1 pl-4 marker:text-muted">
                {acceptance_criteria.map((criterion, index) => (
                  <li key={index}>{criterion}</li>
                ))}
              </ul>
            </div>
          )}
        </Card>
      )}
      <Card title="Details">
        <Facts
          facts={[
            [agent_id ? 'Agent' : 'Workforce', workforce],
            ['Started by', <Person key="by" id={execution.created_by} otherwise="Someone else" />],
            origin && ['Origin', source],
            ['Started', <Time key="at" at={execution.created_at} />],
            ended_at !== null && ['Ended', <Time key="at" at={ended_at} />],
            spent && ['Credits', spent],
          ]}
        />
        <Fold summary="Limits">
          <Facts facts={limitFacts(limits)} />
        </Fold>
      </Card>
    </div>
  );
});
