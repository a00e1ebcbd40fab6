import {
  fields,
  HttpAnswer,
  MAX_FILE_BYTES,
  MAX_PROTOCOL_ANSWER_BYTES,
  MAX_STREAMED_BYTES,
  type Operation,
  RetinueError,
  tooLarge,
} from '#lib/contracts';
import {
  type Broker,
  frame,
  type OperationAnswer,
  type OperationRequest,
  readFile,
  storeFile,
  streamFile,
} from '#lib/messaging';
import type { StreamedUpload } from './call.js';

/** The most of a streamed download that one answer carries. */
const PART_BYTES = 1024 * 1024;

/** What the handler of an upload, a signed or a protocol operation gets beside its input. */
export async function bytesOf(
  broker: Broker,
  { upload, signed, protocol }: Operation,
  { file, headers = {}, http }: OperationRequest,
  body: Buffer,
): Promise<object> {
  if (protocol) return { http: { ...http, headers, body } };
  if (signed) return { raw: { body, headers } };
  if (!upload) return {};
  if (upload.confidential) {
    if (body.length > upload.maxBytes) throw tooLarge('The file', upload.maxBytes);
    return { file: body };
  }
  if (!file) throw new RetinueError('BAD_REQUEST', 'This needs a file as its body.');
  if (file.size > upload.maxBytes) throw tooLarge('The file', upload.maxBytes);
  if (upload.streamed)
    return { file: { size: file.size, content: streamFile(broker, broker.service, file) } satisfies StreamedUpload };
  return { file: await readFile(broker, broker.service, file) };
}

export function protocolAnswer(result: unknown): Pick<OperationAnswer, 'status' | 'headers' | 'body'> {
  const { body, ...head } = HttpAnswer.parse(result);
  const bytes = Buffer.from(body);
  if (bytes.length > MAX_PROTOCOL_ANSWER_BYTES) throw tooLarge('The answer', MAX_PROTOCOL_ANSWER_BYTES);
  return { ...head, body: bytes };
}

async function partOf(content: fields.StreamedContent, offset: number): Promise<Buffer> {
  const pieces = [];
  let size = 0;
  for await (const piece of content.from(offset)) {
    pieces.push(piece);
    size += piece.length;
    if (size >= PART_BYTES) break;
  }
  return Buffer.concat(pieces, Math.min(size, PART_BYTES));
}

/** A streamed download is only described, unless the request asks for a part of it. */
export async function downloadReply(
  broker: Broker,
  status: number,
  result: unknown,
  { download_from: offset }: OperationRequest,
): Promise<Buffer> {
  const { content, ...about } = fields.download.parse(result);
  if (typeof content === 'string' || ArrayBuffer.isView(content)) {
    const bytes = typeof content === 'string' ? Buffer.from(content) : content;
    if (bytes.length > MAX_FILE_BYTES) throw tooLarge('The file', MAX_FILE_BYTES);
    const file = await storeFile(broker, broker.service, [bytes]);
    return frame({ status, download: { ...about, size: file.size, file } });
  }
  const { size, version } = content;
  if (size > MAX_STREAMED_BYTES) throw tooLarge('The file', MAX_STREAMED_BYTES);
  const part = offset === undefined ? '' : await partOf(content, offset);
  return frame({ status, download: { ...about, size, version } }, part);
}
