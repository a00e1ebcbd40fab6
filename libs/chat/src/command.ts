export interface Command {
  /** In lower case. */
  name: string;
  rest: string;
}

/** Some platforms keep a leading slash to themselves, and a Chinese keyboard types both marks in full width. */
export function commandIn(text: string): Command | undefined {
  const [, name, rest = ''] = /^[/!／！]([a-z]{1,32})(?:\s(.*))?$/is.exec(text.trim()) ?? [];
  return name === undefined ? undefined : { name: name.toLowerCase(), rest: rest.trim() };
}
