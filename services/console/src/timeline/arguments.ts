/** Each argument by name, or the model's text as it stands if that is not a JSON object. */
export function argumentsOf(text: string): [name: string, value: string][] {
  try {
    const parsed: unknown = JSON.parse(text);
    if (typeof parsed === 'object' && parsed !== null && !Array.isArray(parsed)) {
      return Object.entries(parsed).map(([name, value]) => [
        name,
        typeof value === 'string' ? value : JSON.stringify(value, null, 2),
      ]);
    }
  } catch {
    // Shown as written, below.
  }
  return text ? [['Arguments', text]] : [];
}
