import { useEffect, useState } from 'react';
import { client } from '../api/client.js';
import { refresh } from '../api/queries.js';
import { EMPTY_TIMELINE, fold, type LiveEvent, type Timeline } from './timeline.js';

const RENDER_EVERY_MS = 50;
const REFRESH_EVERY_MS = 400;

/** The steps that change the execution's record, its receipt, its files or the balance. */
const OUTDATING = ['status_changed', 'call_settled', 'tool_finished', 'reviewed'];

export interface Following {
  timeline: Timeline;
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

/** Follows an execution's stream. Its steps also say when to read anything else again, so nothing is polled. */
export function useTimeline(id: string): Following {
  const [timeline, setTimeline] = useState(EMPTY_TIMELINE);
  const [isReconnecting, setReconnecting] = useState(false);
  const [error, setError] = useState<Error>();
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
    const refreshSoon = batched(
      () => refresh(['execution', id], ['billing', 'balance'], ['files']),
      REFRESH_EVERY_MS,
      signal,
    );

    async function follow() {
      for await (const event of client.follow(id, { signal, onConnection: (isUp) => setReconnecting(!isUp) })) {
        unseen.push(event);
        showSoon();
        if (OUTDATING.includes(event.type)) refreshSoon();
      }
    }
    follow().catch((failure: Error) => signal.aborted || setError(failure));
    return () => controller.abort();
  }, [id, attempt]);

  const retry = () => {
    setError(undefined);
    setAttempt(attempt + 1);
  };
  return { timeline, isReconnecting: isReconnecting && !error, error, retry };
}
