const plain = (value: unknown): string =>
  JSON.stringify(value instanceof Object && !Array.isArray(value) ? Object.entries(value).sort() : value);

/** Only what was changed is sent, so that the rest keeps what someone else made of it meanwhile. */
export const changedFrom = <Fields extends object>(before: object, after: Fields): Partial<Fields> =>
  Object.fromEntries(
    Object.entries(after).filter(([name, value]) => plain(value) !== plain((before as Record<string, unknown>)[name])),
  ) as Partial<Fields>;
