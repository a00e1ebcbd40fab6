import { type Operation, pathFields, type RetinueError } from '#lib/contracts';
import type { OperationRequest } from '#lib/messaging';
import { log } from '#lib/runtime';
import { z } from 'zod';
import { type Attempt, entryOf, isRecorded } from './audit-rules.js';
import { type Audit, type AuditEntry, type OpenRecord, type Origin, origins } from './audit.js';

function validParams({ path, input }: Operation, { params }: OperationRequest): Record<string, unknown> {
  const valid = (field: string): unknown => z.safeParse(input.shape[field] as z.ZodType, params[field]).data;
  return Object.fromEntries(pathFields(path).map((field) => [field, valid(field)]));
}

/** Takes one call of an operation into the audit log. */
export class Trail {
  private readonly origin: Origin;
  private input?: Record<string, unknown>;
  private record?: OpenRecord;

  constructor(
    private readonly audit: Audit,
    private readonly operation: Operation,
    private readonly request: OperationRequest,
  ) {
    this.origin = { principal: request.principal, ip: request.ip, added: {} };
  }

  within<T>(work: () => T): T {
    return origins.run(this.origin, work);
  }

  /** The record is stored before the handler runs, so whatever the handler does, a crash cannot part the two. */
  async begin(input: Record<string, unknown>): Promise<void> {
    this.input = input;
    // A download that comes in parts is recorded once.
    if (!isRecorded(this.operation) || this.request.download_from !== undefined) return;
    const record = await this.audit.open(this.entry({ outcome: 'unknown' }));
    this.record = record;
    this.origin.confirm = (result) => record.revise(this.entry({ outcome: 'success', result }));
  }

  async succeeded(result: unknown): Promise<void> {
    if (this.record) await this.end({ outcome: 'success', result });
  }

  /** A protocol's handler refuses by its status, and throws nothing. */
  async answered(status: number): Promise<void> {
    if (this.record) await this.end({ outcome: status < 400 ? 'success' : status === 403 ? 'denied' : 'failure' });
  }

  async failed(error: RetinueError): Promise<void> {
    if (error.code === 'FORBIDDEN') await this.end({ outcome: 'denied', error });
    else if (this.record) await this.end({ outcome: 'failure', error });
  }

  // The caller is owed the true answer even so, and a record that was opened is sent without our help.
  private async end(attempt: Omit<Attempt, 'input'>): Promise<void> {
    const { record } = this;
    this.record = this.origin.confirm = undefined;
    try {
      const entry = this.entry(attempt);
      await (record ? record.close(entry) : this.audit.record(entry));
    } catch (error) {
      log.error({ err: error, operation: this.operation.id, outcome: attempt.outcome }, 'An outcome was not recorded');
    }
  }

  private entry(attempt: Omit<Attempt, 'input'>): AuditEntry {
    const input = this.input ?? validParams(this.operation, this.request);
    const { added, principal } = this.origin;
    const entry = { ...entryOf(this.operation, { ...attempt, input }), account_id: principal?.account_id };
    const merged = { ...entry, ...added, details: { ...entry.details, ...added.details } };
    // Or anyone could write in an account's log by asking for what they may not do to it.
    const mayHaveActed = attempt.outcome === 'success' || attempt.outcome === 'unknown';
    return mayHaveActed ? merged : { ...merged, other_account_id: undefined };
  }
}
