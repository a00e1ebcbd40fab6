const ENTITIES = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };

/** Every mention and every link with a label is between `<` and `>`, so this leaves none. */
export const escaped = (text: string): string =>
  text.replaceAll('&', ENTITIES['&']).replaceAll('<', ENTITIES['<']).replaceAll('>', ENTITIES['>']);

const unescaped = (text: string): string =>
  text.replaceAll(ENTITIES['<'], '<').replaceAll(ENTITIES['>'], '>').replaceAll(ENTITIES['&'], '&');

function spelled(markup: string, botUser: string): string {
  const [target = '', ...rest] = markup.split('|');
  const label = rest.join('|');
  const name = target.slice(1);
  if (target.startsWith('@')) return name === botUser ? '' : `@${label || name}`;
  if (target.startsWith('#')) return `#${label || name}`;
  if (target.startsWith('!')) return label || `@${name}`;
  // Slack makes a link of a bare domain, address or number, and keeps what was typed as its label.
  if (label && [label, `//${label}`].includes(target.slice(target.indexOf(':') + 1))) return label;
  return label && label !== target ? `${label} (${target})` : target;
}

/** What a person typed, as near as Slack's markup tells, without their mention of the bot. */
export const typed = (text: string, botUser: string): string =>
  unescaped(text.replace(/<([^<>]*)>/g, (_, markup: string) => spelled(markup, botUser))).trim();
