import { api } from '#lib/contracts';
import { useEffect, useState } from 'react';
import { client } from '../api/client.js';
import { keyOf } from '../api/operations.js';
import { refresh } from '../api/queries.js';
import { EMPTY_TIMELINE, fold, type LiveEvent, type Timeline } from './timeline.js';

const RENDER_EVERY_MS = 50;
const RENDER_HISTORY_EVERY_MS = 300;
/** These fill the first screen, so they do not wait with the rest of the history. */
const FIRST_STEPS = 100;
const REFRESH_EVERY_MS = 400;

/** The steps that change the execution's record, its receipt or its files. */
const OUTDATING = ['status_changed', 'call_settled', 'tool_finished', 'reviewed'];

export interface Following {
  timeline: Timeline;
  /** The steps that there were when the page opened have all been read. */
  hasCaughtUp: boolean;
  isReconnecting: boolean;
  error: Error | undefined;
  retry(): void;
}

/** Runs `work` once, `ms` after the first of any number of requests. */
function batched(work: () => void, ms: number, signal: AbortSignal): () => void {
  let timer: number | undefined;
  signal.addEventListener('abort', () => clearTimeout(timer));
  return () => {
    timer ??= window.setTimeout(() => {
      timer = undefined;
      work();
    }, ms);
  };
}

/** Follows an execution's stream. Its steps also say when to read the rest of its page again. */
export function useTimeline(id: string, lastSeq: number): Following {
  const [timeline, setTimeline] = useState(EMPTY_TIMELINE);
  const [isReconnecting, setReconnecting] = useState(false);
  const [error, setError] = useState<Error>();
  // The history of a long execution outdates nothing, and would have its receipt read over and over.
  const [history] = useState(lastSeq);
  const [attempt, setAttempt] = useState(0);

  useEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    const unseen: LiveEvent[] = [];
    const show = () => {
      const events = unseen.splice(0);
      setTimeline((before) => fold(before, events));
    };
    const showSoon = batched(show, RENDER_EVERY_MS, signal);
    const showLater = batched(show, RENDER_HISTORY_EVERY_MS, signal);
    const outdated = [
      keyOf(api.executions.get, { id }),
      keyOf(api.executions.receipt, { id }),
      keyOf(api.workspace.browse),
      keyOf(api.agentFiles.list),
    ];
    const refreshSoon = batched(() => refresh(...outdated), REFRESH_EVERY_MS, signal);

    async function follow() {
      for await (const event of client.live.follow(id, { signal, onConnection: (isUp) => setReconnecting(!isUp) })) {
        unseen.push(event);
        if ('seq' in event && event.seq > FIRST_STEPS && event.seq < history) showLater();
        else showSoon();
        if (OUTDATING.includes(event.type) && 'seq' in event && event.seq > history) refreshSoon();
      }
    }
    follow().catch((failure: Error) => signal.aborted || setError(failure));
    return () => controller.abort();
  }, [id, history, attempt]);

  const retry = () => {
    setError(undefined);
    setAttempt(attempt + 1);
  };
  return { timeline, hasCaughtUp: timeline.seq >= history, isReconnecting: isReconnecting && !error, error, retry };
}
