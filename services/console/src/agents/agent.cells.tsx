import type { Agent } from '#lib/contracts';
import { Lock } from 'lucide-react';
import type { ReactNode } from 'react';
import { modelIn, providerOf, useProviders } from '../models/model.field.js';
import { Avatar } from '../ui/avatar.js';
import { Badge } from '../ui/badge.js';
import { RowTitle } from '../ui/list.table.js';

export const RestrictedBadge = () => <Badge icon={Lock}>Restricted</Badge>;

/** `agent` is absent for a member of a workforce that the user may not read. */
export function AgentTitle({ name, agent, children }: { name: string; agent?: Agent; children?: ReactNode }) {
  return (
    <div className="flex max-w-xl items-start gap-2.5">
      <Avatar name={name} />
      <RowTitle
        to={agent && `/agents/${agent.id}`}
        name={name}
        badges={
          <>
            {children}
            {agent?.restricted && <RestrictedBadge />}
          </>
        }
      >
        {agent?.instructions && <span className="line-clamp-1">{agent.instructions.slice(0, 200)}</span>}
      </RowTitle>
    </div>
  );
}

export function AgentModel({ agent }: { agent: Pick<Agent, 'model'> & Partial<Agent> }) {
  const { model, provider_id = '', fallback } = agent;
  const providers = useProviders().data;
  const provider = providerOf(providers, { provider_id, model });
  const isGone = providers && provider_id && !modelIn(providers, { provider_id, model });
  return (
    <div className="min-w-36 wrap-anywhere">
      <code className="text-xs">{model}</code> {isGone && <Badge tone="warn">Not available</Badge>}
      <p className="text-xs text-muted">
        {[provider?.name, fallback && `falls back on ${fallback.model}`].filter(Boolean).join(' · ')}
      </p>
    </div>
  );
}
