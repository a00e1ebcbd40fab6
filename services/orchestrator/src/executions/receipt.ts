import type { Receipt } from '#lib/contracts';
import type { Step } from '../engine/step.js';
import { keyNameOf } from '../providers/provider-keys.js';
import type { Execution } from './execution.entity.js';

type ModelCall = Receipt['model_calls'][number];

function modelCallsOf(steps: Step[]): ModelCall[] {
  const calls = new Map<string, ModelCall>();
  const update = (id: string, changes: Partial<ModelCall>): void => void Object.assign(calls.get(id) ?? {}, changes);
  for (const step of steps) {
    if (step.type === 'model_requested') {
      const { call_id, provider, model, kind, secret_version } = step.data;
      const unknown = {
        outcome: 'in_flight' as const,
        input_tokens: 0,
        output_tokens: 0,
        estimated: false,
        credits: 0,
      };
      calls.set(call_id, {
        seq: step.seq,
        agent: step.agent,
        call_id,
        provider,
        model,
        kind,
        secret_version,
        ...unknown,
      });
    }
    if (step.type === 'model_replied' || step.type === 'embedded' || step.type === 'media_made')
      update(step.data.call_id, { outcome: 'replied', ...step.data.usage });
    if (step.type === 'model_failed') update(step.data.call_id, { outcome: 'failed', ...step.data.usage });
    if (step.type === 'call_settled') update(step.data.call_id, { credits: step.data.credits });
  }
  return [...calls.values()];
}

/**
 * A call that began and has no result is under way, or was interrupted. One that a person had run again is there twice.
 * Of the calls that a rerun copied, only those are there on which a person gave a verdict in it.
 */
function toolCallsOf(log: Step[], ownFrom: number): Receipt['tool_calls'] {
  const resolved: Receipt['tool_calls'] = [];
  const calls = new Map<string, Receipt['tool_calls'][number]>();
  for (const { seq, agent, type, data } of log) {
    if (type === 'tool_started')
      calls.set(data.tool_call_id, { seq, agent, name: data.name, is_error: false, outcome: 'unknown' });
    if (type === 'tool_finished')
      calls.set(data.tool_call_id, { seq, agent, name: data.name, is_error: data.is_error, outcome: 'finished' });
    if (type !== 'question_answered') continue;
    const { question_id, by, outcome = null, answer: note } = data;
    const call = calls.get(question_id);
    if (call && seq > ownFrom)
      resolved.push({ ...call, is_error: outcome === 'fail', resolution: { by, outcome, note } });
    calls.delete(question_id);
  }
  const own = [...calls.values()].filter(({ seq }) => seq > ownFrom);
  return [...resolved, ...own].sort((a, b) => a.seq - b.seq);
}

/** A rerun can begin with a question that the other execution asked, so all of the log is read. */
function approvalsOf(log: Step[], ownFrom: number): Receipt['approvals'] {
  const approvals = new Map<string, Receipt['approvals'][number]>();
  for (const { seq, agent, type, data } of log) {
    if (type === 'tool_approval_asked') {
      const { effect: _effect, ...call } = data;
      approvals.set(call.tool_call_id, { seq, agent, ...call, decision: null, by: null, reason: '' });
    }
    if (type !== 'tool_approved' && type !== 'tool_rejected') continue;
    const asked = approvals.get(data.tool_call_id);
    const decision = type === 'tool_approved' ? 'approved' : 'rejected';
    if (asked && seq > ownFrom)
      approvals.set(data.tool_call_id, { ...asked, decision, by: data.by, reason: data.reason });
    else approvals.delete(data.tool_call_id);
  }
  return [...approvals.values()];
}

function totalOf(calls: ModelCall[]) {
  const sum = (field: 'input_tokens' | 'output_tokens' | 'credits'): number =>
    calls.reduce((total, call) => total + call[field], 0);
  return { input_tokens: sum('input_tokens'), output_tokens: sum('output_tokens'), credits: sum('credits') };
}

function secretsOf(steps: Step[]): Receipt['secrets_used'] {
  const used = steps.flatMap(({ type, data }) =>
    type === 'model_requested' && data.secret_version !== null
      ? [{ name: keyNameOf(data.provider_id), version: data.secret_version }]
      : type === 'secret_used'
        ? [{ name: data.name, version: data.version }]
        : [],
  );
  return [...new Map(used.map((secret) => [`${secret.name} ${secret.version}`, secret])).values()];
}

/** A receipt is read off the log, so it cannot differ from what happened. */
export function receiptOf({ id, status, labels, starter }: Execution, log: Step[]): Receipt {
  const ownFrom = log.findLastIndex(({ type }) => type === 'rerun_started') + 1;
  const steps = log.slice(ownFrom);
  const model_calls = modelCallsOf(steps);
  const { credits, ...tokens } = totalOf(model_calls);
  return {
    execution_id: id,
    status,
    labels,
    started_by: starter,
    credits_charged: credits,
    ...tokens,
    agents: [...new Set(model_calls.map(({ agent }) => agent))].map((agent) => {
      const own = model_calls.filter((call) => call.agent === agent);
      return { agent: agent ?? '', model_calls: own.length, ...totalOf(own) };
    }),
    model_calls,
    tool_calls: toolCallsOf(log, ownFrom),
    approvals: approvalsOf(log, ownFrom),
    denials: steps.flatMap(({ seq, agent, type, data }) => (type === 'denied' ? [{ seq, agent, ...data }] : [])),
    secrets_used: secretsOf(steps),
  };
}
