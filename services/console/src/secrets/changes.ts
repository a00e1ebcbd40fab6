/** Only what was edited is sent, so that a form does not undo what someone else has changed since it opened. */
export function changesTo<Fields extends object>(before: object, after: Fields): Partial<Fields> {
  const isSame = ([name, value]: [string, unknown]): boolean =>
    JSON.stringify(value) === JSON.stringify((before as Record<string, unknown>)[name]);
  return Object.fromEntries(Object.entries(after).filter((entry) => !isSame(entry))) as Partial<Fields>;
}
