import type { Execution } from '#lib/contracts';
import { useEffect, useRef, useState } from 'react';
import { client } from '../api/client.js';
import { EMPTY_SCENE, fold, type Scene, sceneOf } from './scene.js';

/** Enough for what each agent last said. Threads that are older than that are asked for. */
const STEPS_BACK = 100;
const RENDER_EVERY_MS = 120;

export interface Watch {
  scene: Scene;
  isReconnecting?: boolean;
  error?: Error;
}

async function follow({ id, last_seq }: Execution, signal: AbortSignal, show: (watch: Watch) => void): Promise<void> {
  let watch: Watch = { scene: EMPTY_SCENE };
  let timer: number | undefined;
  function change(next: Partial<Watch>): void {
    watch = { ...watch, ...next };
    timer ??= window.setTimeout(() => {
      timer = undefined;
      if (!signal.aborted) show(watch);
    }, RENDER_EVERY_MS);
  }
  const after = Math.max(0, last_seq - STEPS_BACK);
  try {
    if (after > 0) change({ scene: sceneOf((await client.executions.threads({ id }, { signal })).threads) });
    for await (const event of client.live.follow(id, {
      after,
      signal,
      onConnection: (isUp) => change({ isReconnecting: !isUp }),
    }))
      change({ scene: fold(watch.scene, [event]) });
  } catch (error) {
    change({ error: error as Error, isReconnecting: false });
  }
}

/** Follows these executions, each from near its end. One that stays in the list keeps its subscription. */
export function useScenes(executions: Execution[]) {
  const [watches, setWatches] = useState<ReadonlyMap<string, Watch>>(new Map());
  const following = useRef(new Map<string, AbortController>());

  function drop(id: string): void {
    following.current.get(id)?.abort();
    following.current.delete(id);
    setWatches((before) => new Map([...before].filter(([each]) => each !== id)));
  }
  useEffect(() => {
    for (const id of following.current.keys()) if (!executions.some((each) => each.id === id)) drop(id);
    for (const execution of executions.filter(({ id }) => !following.current.has(id))) {
      const controller = new AbortController();
      following.current.set(execution.id, controller);
      void follow(execution, controller.signal, (watch) =>
        setWatches((before) => new Map(before).set(execution.id, watch)),
      );
    }
  });
  useEffect(() => {
    const controllers = following.current;
    return () => {
      for (const controller of controllers.values()) controller.abort();
      controllers.clear();
    };
  }, []);

  const retry = () => [...watches].forEach(([id, { error }]) => error && drop(id));
  return { watches, retry };
}
