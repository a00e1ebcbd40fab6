const RIGHT_TO_LEFT = ['Adlm', 'Arab', 'Hebr', 'Mand', 'Nkoo', 'Rohg', 'Samr', 'Syrc', 'Thaa'];
const RIGHT_TO_LEFT_LETTER = new RegExp(RIGHT_TO_LEFT.map((script) => `\\p{Script=${script}}`).join('|'), 'u');

/** A tag can be well formed and still mean nothing to `Intl`. */
function localeOf(language: string): Intl.Locale {
  try {
    return new Intl.Locale(language);
  } catch {
    return new Intl.Locale('en');
  }
}

export const directionOf = (language: string): 'ltr' | 'rtl' =>
  RIGHT_TO_LEFT.includes(localeOf(language).maximize().script ?? '') ? 'rtl' : 'ltr';

/** That of most of its words. `dir="auto"` goes by the first letter, which is often of a product's Latin name. */
export function directionOfText(text: string): 'ltr' | 'rtl' {
  const words = text.match(/\p{L}[\p{L}\p{M}]*/gu) ?? [];
  return words.filter((word) => RIGHT_TO_LEFT_LETTER.test(word)).length * 2 > words.length ? 'rtl' : 'ltr';
}

export const dayIn = (language: string, at: Date): string =>
  at.toLocaleDateString(localeOf(language), { dateStyle: 'long', timeZone: 'UTC' });
