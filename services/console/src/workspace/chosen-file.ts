import { fieldError } from '../ui/values.js';

const MIB = 1024 * 1024;

/** A file's bytes as they are, for the server to decode. One that is too large is refused before it is sent. */
export async function contentOf(file: File, maxBytes: number): Promise<Uint8Array> {
  if (file.size > maxBytes) throw fieldError('file', `is larger than ${maxBytes / MIB} MB`);
  try {
    return new Uint8Array(await file.arrayBuffer());
  } catch {
    throw fieldError('file', 'has changed or moved since it was chosen. Choose it again');
  }
}
