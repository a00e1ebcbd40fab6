import { unavailable } from '#lib/contracts';
import { log } from '#lib/runtime';
import { randomUUID } from 'node:crypto';
import type { Broker } from './broker.js';
import { fileStream, fileSubject } from './subjects.js';

// A file waits in JetStream as numbered pieces, written and read one at a time. The NATS client's object store would
// not do: it takes no notice of a slow peer in either direction, and so holds whole files in memory.

/** What a message carries in place of a file. */
export interface StoredFile {
  id: string;
  size: number;
}

export type Bytes = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

interface JetStreamReply {
  error?: { description: string };
  message?: { data: string };
}

const PIECE_BYTES = 256 * 1024;
const DEADLINE_MS = 20_000;

async function ask(broker: Broker, subject: string, payload: Uint8Array | string): Promise<JetStreamReply> {
  const reply = (await broker.request('file storage', subject, payload, DEADLINE_MS)).json<JetStreamReply>();
  if (reply.error) throw unavailable('The file storage service', new Error(reply.error.description));
  return reply;
}

/** Each piece is good only until the next is asked for. */
async function* inPieces(source: Bytes): AsyncGenerator<Uint8Array> {
  const piece = Buffer.allocUnsafe(PIECE_BYTES);
  let filled = 0;
  for await (const chunk of source) {
    for (let at = 0; at < chunk.length;) {
      const part = chunk.subarray(at, at + PIECE_BYTES - filled);
      piece.set(part, filled);
      at += part.length;
      filled = (filled + part.length) % PIECE_BYTES;
      if (filled === 0) yield piece;
    }
  }
  if (filled > 0) yield piece.subarray(0, filled);
}

/** Stores a file where only the gateway and `service` can read it. If it fails, nothing of the file is left. */
export async function storeFile(broker: Broker, service: string, source: Bytes): Promise<StoredFile> {
  const file = { id: randomUUID(), size: 0 };
  try {
    for await (const piece of inPieces(source)) {
      await ask(broker, fileSubject(service, `${file.id}.${file.size}`), piece);
      file.size += piece.length;
    }
    return file;
  } catch (error) {
    await removeFile(broker, service, file);
    throw error;
  }
}

export async function* streamFile(
  broker: Broker,
  service: string,
  { id, size }: StoredFile,
): AsyncGenerator<Buffer, void> {
  for (let at = 0; at < size; at += PIECE_BYTES) {
    const wanted = JSON.stringify({ last_by_subj: fileSubject(service, `${id}.${at}`) });
    const { message } = await ask(broker, `$JS.API.STREAM.MSG.GET.${fileStream(service)}`, wanted);
    const piece = Buffer.from(message?.data ?? '', 'base64');
    if (piece.length !== Math.min(PIECE_BYTES, size - at))
      throw new Error('A stored file has a piece of a wrong size.');
    yield piece;
  }
}

export async function readFile(broker: Broker, service: string, file: StoredFile): Promise<Buffer<ArrayBuffer>> {
  const content = Buffer.alloc(file.size);
  let at = 0;
  for await (const piece of streamFile(broker, service, file)) at += piece.copy(content, at);
  return content;
}

/** Never fails, since a file that is left behind expires. */
export async function removeFile(broker: Broker, service: string, { id }: StoredFile): Promise<void> {
  const pieces = JSON.stringify({ filter: fileSubject(service, `${id}.*`) });
  await ask(broker, `$JS.API.STREAM.PURGE.${fileStream(service)}`, pieces).catch((error: unknown) =>
    log.warn({ err: error }, 'A file is left to expire'),
  );
}
