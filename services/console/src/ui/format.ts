const numbers = new Intl.NumberFormat();

export const number = (value: number): string => numbers.format(value);
export const count = (value: number, noun: string, plural = `${noun}s`): string =>
  `${number(value)} ${value === 1 ? noun : plural}`;
export const capitalized = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);
/** A name of the API, such as `past_due`, as words. */
export const words = (name: string): string => capitalized(name.replace(/[_-]/g, ' '));
export const optionsOf = (values: readonly string[]) => values.map((value) => ({ value, label: words(value) }));

export function bytes(size: number): string {
  if (size < 1000) return `${size} B`;
  return size < 1e6 ? `${(size / 1e3).toFixed(1)} kB` : `${(size / 1e6).toFixed(1)} MB`;
}

export function duration(from: string, to: string): string {
  const seconds = Math.max(1, Math.round((Date.parse(to) - Date.parse(from)) / 1000));
  const minutes = Math.floor(seconds / 60);
  if (minutes === 0) return `${seconds} s`;
  return minutes < 60 ? `${minutes} min ${seconds % 60} s` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}
