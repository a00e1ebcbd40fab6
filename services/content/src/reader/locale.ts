const RIGHT_TO_LEFT = ['Adlm', 'Arab', 'Hebr', 'Mand', 'Nkoo', 'Rohg', 'Samr', 'Syrc', 'Thaa'];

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

export const dayIn = (language: string, at: Date): string =>
  at.toLocaleDateString(localeOf(language), { dateStyle: 'long', timeZone: 'UTC' });
