import { api, type Decision } from '#lib/contracts';
import type { UseQueryResult } from '@tanstack/react-query';
import { CircleCheck, CircleHelp, CircleX } from 'lucide-react';
import { Link } from 'react-router';
import { useCan } from '../api/permissions.js';
import { Card } from '../ui/card.js';
import { Facts } from '../ui/facts.js';
import { Notice } from '../ui/notice.js';
import { Loaded } from '../ui/states.js';
import { attributeLabel } from './policy-words.js';

function Decider({ kind, id = '', name }: Decision['decided_by']) {
  const can = useCan();
  if (kind === 'default') return 'The default: whatever nothing allows is denied';
  if (kind === 'scope') return "The credential's scopes";
  const [isOpen, path] = kind === 'role' ? [can(api.roles.get, { id }), 'roles'] : [can(api.policies.get), 'policies'];
  return (
    <>
      The {kind}{' '}
      {isOpen ? (
        <Link to={`/access/${path}/${id}`} className="link">
          {name}
        </Link>
      ) : (
        name
      )}
    </>
  );
}

interface DecisionCardProps {
  query: UseQueryResult<Decision>;
  isStale: boolean;
  isAboutAgents: boolean;
}

export function DecisionCard({ query, isStale, isAboutAgents }: DecisionCardProps) {
  return (
    <Loaded query={query}>
      {({ allowed, reason, decided_by, missing_attributes }) => (
        <Card title="The answer" aside={isStale && 'Asking…'}>
          <div role="status" aria-busy={isStale}>
            <p className={`flex items-center gap-2 text-xl font-semibold ${allowed ? 'text-good' : 'text-bad'}`}>
              {allowed ? <CircleCheck className="size-6" /> : <CircleX className="size-6" />}
              {allowed ? 'Allowed' : 'Denied'}
            </p>
            <p className="mt-1.5 wrap-anywhere">{reason}</p>
          </div>
          <Facts
            facts={[
              ['Decided by', <Decider {...decided_by} />],
              decided_by.group !== undefined && ['Through the group', decided_by.group],
              decided_by.inherited_from !== undefined && ['Inherited from', decided_by.inherited_from],
            ]}
          />
          {missing_attributes.length > 0 && (
            <Notice tone="warn" icon={CircleHelp} title="The answer may change.">
              A policy reads what you left out: {missing_attributes.map(attributeLabel).join(', ')}.
            </Notice>
          )}
          {allowed && isAboutAgents && (
            <p className="text-xs text-muted">A restricted agent can still refuse whoever is not assigned to it.</p>
          )}
        </Card>
      )}
    </Loaded>
  );
}
