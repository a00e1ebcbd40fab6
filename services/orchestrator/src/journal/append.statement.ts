import { sql, type Statement } from '#lib/database';
import type { StoredEvent } from '#lib/messaging';
import type { State } from '../engine/state.js';
import type { Step } from '../engine/step.js';
import { summaryOf } from './summary.js';

/** A worker's right to write for one thread. A later claim of the thread has a higher fence, and voids it. */
export interface Fence {
  key: string;
  fence: number;
}

export interface Append {
  /** The last step that the writer knows of. */
  after: number;
  steps: Step[];
  state: State;
  /** Threads that now have work to do, and those that no longer have. */
  wake: string[];
  rest: string[];
  fence?: Fence;
  /** The writer gives up its own thread, if that is among those that rest. */
  releasing: boolean;
  /** For the outbox. Most appends have none. */
  events: StoredEvent[];
}

export const idOf = ({ state }: Append): string => state.brief.id;

// What goes into a json column travels as a string, since PostgreSQL cannot take apart JSON that holds a NUL.
function rowOf({ after, state, wake, rest, fence, releasing }: Append) {
  const { id, account_id } = state.brief;
  const summary = summaryOf(state);
  const review = summary.review && JSON.stringify(summary.review);
  return { ...summary, review, id, account_id, after, wake, rest, key: fence?.key, fence: fence?.fence, releasing };
}

const stepsOf = (append: Append) =>
  append.steps.map((step) => ({ ...step, id: idOf(append), data: JSON.stringify(step.data) }));

const eventsOf = (append: Append) => append.events.map((event) => ({ ...event, execution_id: idOf(append) }));

const OUTCOMES = ' SELECT id, is_allowed FROM current';

/**
 * For each of some different executions, stores the steps, the summary, the threads to run and the events, or none of
 * them. Returns `{ id, is_allowed }` for those whose log has not grown.
 */
export function appendStatement(appends: Append[]): Statement {
  const { name, text, values } = writesOf(appends);
  const events = appends.flatMap(eventsOf);
  // Prepared in two forms, so that an append without events does not even open the outbox.
  if (events.length === 0) return { name, text: text + OUTCOMES, values };
  const told = `, told AS (
      INSERT INTO outbox (id, subject, payload, request_id, traceparent)
      SELECT id, subject, payload, request_id, traceparent FROM json_to_recordset($${values.length + 1}) AS event (
        execution_id uuid, id uuid, subject text, payload text, request_id text, traceparent text
      ) WHERE execution_id IN (SELECT id FROM allowed)
    )`;
  return { name: `${name}_told`, text: text + told + OUTCOMES, values: [...values, JSON.stringify(events)] };
}

/** Rows are locked in order, so two of these cannot deadlock. */
function writesOf(appends: Append[]): Statement {
  const ids = appends.map(idOf);
  const resting = appends.filter(({ rest }) => rest.length > 0).map(idOf);
  return sql`
    WITH locked AS MATERIALIZED (
      SELECT id, last_seq AS after FROM executions WHERE id = ANY ((SELECT ${ids}::uuid[])::uuid[]) ORDER BY id FOR NO KEY UPDATE
    ), current AS MATERIALIZED (
      SELECT asked.*, key IS NULL OR EXISTS (
          SELECT FROM threads t WHERE t.execution_id = asked.id AND t.key = asked.key AND t.fence = asked.fence FOR UPDATE
        ) AS is_allowed
      FROM json_to_recordset(${JSON.stringify(appends.map(rowOf))}) AS asked (
        id uuid, account_id uuid, after integer, wake text[], rest text[], key text, fence bigint, releasing boolean,
        last_seq integer, status text, phase text, waiting_for text, halt_cause text, result text, error text, review text,
        credits_charged bigint, ended_at timestamptz, closed boolean, open_requests integer
      ) JOIN locked USING (id, after)
    ), allowed AS NOT MATERIALIZED (
      SELECT * FROM current WHERE is_allowed
    ), summarized AS (
      UPDATE executions e SET last_seq = a.last_seq, updated_at = now(), status = a.status, phase = a.phase,
        waiting_for = a.waiting_for, halt_cause = a.halt_cause, result = a.result, error = a.error, review = a.review::json,
        credits_charged = a.credits_charged, ended_at = a.ended_at, closed = a.closed, open_requests = a.open_requests
      FROM allowed a WHERE e.id = ANY ((SELECT ${ids}::uuid[])::uuid[]) AND e.id = a.id
    ), stored AS (
      INSERT INTO steps (execution_id, seq, created_at, type, thread, agent, data)
      SELECT id, seq, created_at, type, thread, agent, data::json
      FROM json_to_recordset(${JSON.stringify(appends.flatMap(stepsOf))}) AS step (
        id uuid, seq integer, created_at timestamptz, type text, thread text, agent text, data text
      ) WHERE id IN (SELECT id FROM allowed)
    ), woken AS (
      INSERT INTO threads (execution_id, key, account_id)
      SELECT id, unnest(wake), account_id FROM allowed
      ON CONFLICT DO NOTHING
    ), rested AS (
      -- A thread that a worker holds is left for that worker, or its successor, to put away.
      DELETE FROM threads t USING allowed a
      WHERE t.execution_id = ANY ((SELECT ${resting}::uuid[])::uuid[]) AND t.execution_id = a.id AND t.key = ANY (a.rest)
        AND (t.lease_until IS NULL OR (a.releasing AND t.key = a.key))
    )`;
}
