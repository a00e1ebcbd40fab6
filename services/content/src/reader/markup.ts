/** HTML or XML that is safe as it stands. Only this file makes any. */
class Markup {
  readonly #text: string;

  constructor(text: string) {
    this.#text = text;
  }

  toString(): string {
    return this.#text;
  }
}
export type { Markup };

export type Piece = Markup | string | number | false | null | undefined | readonly Piece[];

function written(piece: Piece): string {
  if (piece instanceof Markup) return piece.toString();
  if (typeof piece === 'string' || typeof piece === 'number')
    return String(piece).replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
  return piece ? piece.map(written).join('') : '';
}

/** Escapes every value but those that it made itself. Put each attribute's value in quotes. */
export const markup = (strings: TemplateStringsArray, ...pieces: Piece[]): Markup =>
  new Markup(strings.map((text, index) => text.replace(/\n\s+/g, '\n') + written(pieces[index])).join(''));

// The renderer escapes "<" in text and quotes in attributes, so this matches nothing but whole tags of its own.
const TAG = /<(\/?\w+)(?: [\w-]+(?:="[^"]*")?)*>/g;
const FOREIGN_IMAGE = /^<img src="((?:https?:)?\/\/[^"]*)"(?: alt="([^"]*)")?/i;

/** A text as the Markdown renderer sanitized it. A page loads no image from elsewhere, so such a one becomes a link. */
export function rendered({ html }: { html: string }, isOwn: (address: string) => boolean): Markup {
  let isInLink = false;
  return new Markup(
    html.replace(TAG, (tag, name: string) => {
      if (name === 'a' || name === '/a') isInLink = name === 'a';
      const [, address, alt] = FOREIGN_IMAGE.exec(tag) ?? [];
      if (!address || isOwn(address)) return tag;
      const text = (alt || address).replaceAll('<', '&lt;');
      // A link within a link would end the outer one, which is where a badge or a thumbnail leads.
      return isInLink ? text : `<a class="elsewhere" href="${address}" rel="nofollow ugc noopener">${text}</a>`;
    }),
  );
}
