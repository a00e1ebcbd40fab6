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

// The renderer escapes "<" in text and quotes in attributes, so this matches nothing but one of its elements.
const FOREIGN_IMAGE = /<img src="((?:https?:)?\/\/[^"]*)"(?: alt="([^"]*)")?(?: [a-z]+(?:="[^"]*")?)*>/gi;

/** A text as the Markdown renderer sanitized it. A page loads no image from elsewhere, so such a one becomes a link. */
export function rendered({ html }: { html: string }, isOwn: (address: string) => boolean): Markup {
  return new Markup(
    html.replace(FOREIGN_IMAGE, (image, address: string, alt?: string) => {
      if (isOwn(address)) return image;
      const text = (alt || address).replaceAll('<', '&lt;');
      return `<a class="elsewhere" href="${address}" rel="nofollow ugc noopener">${text}</a>`;
    }),
  );
}
