import { decodeText, Undecodable } from '#lib/text';

const MOST_BYTES = 256 * 1024;

/** DER starts with a sequence whose length is in the long form, as no text does. */
const isDer = ([tag, length = 0]: Uint8Array): boolean => tag === 0x30 && length > 0x80 && length < 0x84;

/** A request's file as the text that the API reads, which may be bare base64. Throws what is wrong with the file. */
export async function readCsr(file: Blob): Promise<string> {
  if (file.size > MOST_BYTES) throw new Undecodable('is too large to be a certificate request');
  const bytes = new Uint8Array(await file.arrayBuffer());
  return isDer(bytes) ? btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join('')) : decodeText(bytes);
}
