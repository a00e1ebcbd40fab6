import type { Principal } from '#lib/authz';
import type { Broker } from './broker.js';
import { type Bytes, removeFile, type StoredFile, storeFile, streamFile } from './files.js';
import { operationSubject } from './subjects.js';

// A message is a line of JSON and then the HTTP body, so the gateway never parses or rewrites a body.

/** The agent whose tool call an operation is. */
export interface CallingAgent {
  name: string;
  execution_id: string;
  workforce_id: string;
}

export interface OperationRequest {
  request_id: string;
  /** Absent on a public operation. */
  principal?: Principal;
  /** Only from the orchestrator. The principal is then whoever started the execution. */
  agent?: CallingAgent;
  params: Record<string, string | undefined>;
  query: Record<string, string | string[] | undefined>;
  content_type?: string;
  idempotency_key?: string;
  ip?: string;
  user_agent?: string;
  /** Those that a signed or a protocol operation names. */
  headers?: Record<string, string | undefined>;
  /** For a protocol operation. */
  http?: { method: string; url: string };
  /** An upload, which its sender removes. */
  file?: StoredFile;
  /** Asks only whether the permission and the fields would be accepted. The handler is not called. */
  check_only?: boolean;
  /** Asks for the part of a streamed download that starts here, as the answer's body. */
  download_from?: number;
}

export interface OperationAnswer {
  status: number;
  /** Only from the handler of a protocol operation, whose body may then be anything. */
  headers?: Record<string, string | string[]>;
  /** JSON, with its envelope. */
  body: Buffer;
  download?: Download;
}

/** A file that is stored, and that its receiver removes, or one that is streamed, and that it asks for in parts. */
export type Download = { filename: string; media_type?: string; size: number } & (
  { file: StoredFile; version?: undefined } | { file?: undefined; version: string }
);

const NEWLINE = 0x0a;
const DEADLINE_MS = 30_000;
/** An upload's handler has this much longer for each MiB. */
const UPLOAD_MS_PER_MIB = 2000;

export function frame(head: object, body: Uint8Array | string = ''): Buffer {
  const line = `${JSON.stringify(head)}\n`;
  return typeof body === 'string' ? Buffer.from(line + body) : Buffer.concat([Buffer.from(line), body]);
}

export function unframe(data: Uint8Array): { head: unknown; body: Buffer } {
  const bytes = Buffer.from(data.buffer, data.byteOffset, data.byteLength);
  const end = bytes.indexOf(NEWLINE);
  return { head: JSON.parse(bytes.toString('utf8', 0, end)), body: bytes.subarray(end + 1) };
}

/** The gateway's half of an operation. */
export async function sendOperation(
  broker: Broker,
  { service, id }: { service: string; id: string },
  request: OperationRequest,
  body?: Uint8Array | string,
): Promise<OperationAnswer> {
  const deadline = DEADLINE_MS + Math.floor((request.file?.size ?? 0) / 2 ** 20) * UPLOAD_MS_PER_MIB;
  const reply = await broker.request(service, operationSubject(service, id), frame(request, body), deadline);
  const answer = unframe(reply.data);
  return { ...(answer.head as Omit<OperationAnswer, 'body'>), body: answer.body };
}

/** Sends an operation with a file. `open` is called only once the service has let the caller and the fields in. */
export async function sendUpload(
  broker: Broker,
  target: { service: string; id: string },
  request: OperationRequest,
  open: () => Bytes,
  confidential = false,
): Promise<OperationAnswer> {
  const checked = await sendOperation(broker, target, { ...request, check_only: true });
  if (checked.status >= 400) return checked;
  if (confidential) {
    const chunks = [];
    for await (const chunk of open()) chunks.push(chunk);
    return sendOperation(broker, target, request, Buffer.concat(chunks));
  }
  const file = await storeFile(broker, target.service, open());
  try {
    return await sendOperation(broker, target, { ...request, file });
  } finally {
    await removeFile(broker, target.service, file);
  }
}

/** The bytes of a download. `again` repeats the call that answered with it, with these fields added to its request. */
export async function* downloadedBytes(
  broker: Broker,
  service: string,
  { file, size, version }: Download,
  again: (added: Pick<OperationRequest, 'download_from'>) => Promise<OperationAnswer>,
): AsyncGenerator<Buffer, void> {
  if (file) return yield* streamFile(broker, service, file);
  for (let at = 0; at < size;) {
    const { download, body } = await again({ download_from: at });
    if (download?.version !== version) throw new Error('The file changed, or went out of reach, while it was sent.');
    at += body.length;
    if (body.length === 0 || at > size) throw new Error('The file is not of the size that was given for it.');
    yield body;
  }
}
