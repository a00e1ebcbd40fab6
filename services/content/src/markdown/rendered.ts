export interface Rendered {
  /** Sanitized. */
  html: string;
  /** What a reader sees of it, without markup. */
  text: string;
  /** The start of its paragraphs, for an excerpt. */
  lead: string;
  word_count: number;
  /** In minutes. */
  reading_time: number;
}

/** A refusal is a phrase about the field. */
export type Reply = { rendered: Rendered } | { refusal: string };
