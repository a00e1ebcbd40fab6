/** For a noun that is known only from a permission. */
export const plural = (noun: string): string =>
  /[^su]s$/.test(noun) ? noun : noun.replace(/([^aeiou])y$/, '$1ie').replace(/(ch|s)$/, '$1e') + 's';
