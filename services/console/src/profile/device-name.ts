type Signs = [name: string, sign: RegExp][];

// Each browser claims to be those below it too, so the order matters.
const BROWSERS: Signs = [
  ['Edge', /Edg(e|A|iOS)?\//],
  ['Opera', /OPR\//],
  ['Samsung Internet', /SamsungBrowser\//],
  ['Firefox', /Firefox\/|FxiOS\//],
  ['Chrome', /Chrome\/|CriOS\//],
  ['Safari', /Safari\//],
];
const SYSTEMS: Signs = [
  ['iPhone', /iPhone/],
  ['iPad', /iPad/],
  ['Android', /Android/],
  ['Windows', /Windows/],
  ['ChromeOS', /CrOS/],
  ['macOS', /Macintosh/],
  ['Linux', /Linux/],
];

/** What a person would call the device behind a user agent. A program is named by its first word. */
export function deviceOf(userAgent: string | null): { name: string; kind: 'computer' | 'phone' | 'program' } {
  const said = userAgent ?? '';
  const [browser, system] = [BROWSERS, SYSTEMS].map((signs) => signs.find(([, sign]) => sign.test(said))?.[0]);
  if (!browser) return { name: /^[^\s/]+/.exec(said)?.[0] ?? 'Unknown device', kind: 'program' };
  return {
    name: system ? `${browser} on ${system}` : browser,
    kind: /Mobile|Android/.test(said) ? 'phone' : 'computer',
  };
}
