import { decodeText } from '#lib/text';

/** An XML file's text, by its byte-order mark or else the encoding that it declares. Throws `Undecodable`. */
export function xmlTextOf(bytes: Uint8Array): string {
  const start = new TextDecoder().decode(bytes.subarray(0, 200));
  return decodeText(bytes, undefined, /^<\?xml[^>]*encoding=["'](?!utf-16)([\w-]+)/i.exec(start)?.[1]);
}
