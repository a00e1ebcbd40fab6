import type { Message } from '#lib/chat';
import { storable } from '#lib/text';

const graphemes = new Intl.Segmenter(undefined, { granularity: 'grapheme' });

/** From the best place to end a message to the worst: a paragraph, a line, a sentence, a word. */
const BREAKS = [/\n[^\S\n]*\n/g, /\n/g, /[.!?]\s|[。！？]/g, /\s/g];

function longestFitting(text: string, fits: (text: string) => boolean): number {
  let [fitting, tooLong] = [0, text.length];
  while (tooLong - fitting > 1) {
    const middle = (fitting + tooLong) >> 1;
    if (fits(text.slice(0, middle))) fitting = middle;
    else tooLong = middle;
  }
  return fitting;
}

function endOfFirst(text: string, fits: (text: string) => boolean): number {
  const most = longestFitting(text, fits);
  const head = text.slice(0, most);
  const breaks = BREAKS.map((pattern) => [...head.matchAll(pattern)].at(-1)).map((last) =>
    last ? last.index + last[0].length : 0,
  );
  const wanted = breaks.find((end) => end > most / 2) ?? most;
  const start = graphemes.segment(text.slice(0, most + 2)).containing(wanted)?.index ?? 0;
  // One character with thousands of marks can be longer than a message. It is cut between them.
  return start || Math.max(2, head.replace(/\p{Surrogate}$/u, '').length);
}

/** Parts that each fit, and that together are the text, but for any that would be blank. */
export function split(text: string, fits: (text: string) => boolean): string[] {
  const parts = [];
  for (let rest = text; rest;) {
    const end = fits(rest) ? rest.length : endOfFirst(rest, fits);
    parts.push(rest.slice(0, end));
    rest = rest.slice(end);
  }
  return parts.filter((part) => part.trim());
}

/** A message in at most `room` parts. One that had to be cut says where the rest is, and offers no decision. */
export function inParts(
  { text, choices, asks, whole = '' }: Message,
  fits: (text: string) => boolean,
  room: number,
): Pick<Message, 'choices' | 'asks'> & { parts: string[] } {
  const parts = split(storable(text), fits);
  if (parts.length <= room) return { parts, choices, asks };
  const kept = parts.slice(0, Math.max(0, asks ? Math.min(room - 1, 1) : room - 1));
  return { parts: [...kept, `This platform lets me send no more until you write again. ${whole}`.trim()] };
}
