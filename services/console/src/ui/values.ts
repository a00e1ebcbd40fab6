import { ApiError } from '#lib/client';

/** A number field's value, or nothing if it was left empty. */
export const numberIn = (text: string): number | undefined => (text.trim() === '' ? undefined : Number(text));

/** What was typed one to a line, or with commas between. */
export const listIn = (text: string): string[] => text.split(/[\n,]/).flatMap((each) => each.trim() || []);

/** The moment that a `datetime-local` field names, in the reader's time zone. */
export const momentIn = (text: string): string | undefined => (text ? new Date(text).toISOString() : undefined);

/** The reverse, for such a field's first value. */
export function localMoment(at: string | null | undefined): string {
  if (!at) return '';
  const date = new Date(at);
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}

/** Thrown inside an action, it is shown by its field like the API's own. */
export const fieldError = (field: string, message: string): ApiError =>
  new ApiError(422, 'VALIDATION_ERROR', `${field} ${message}`, [{ field, message }]);

/** The JSON that a text holds, or else the text, for showing. */
export function readable(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/** What was typed one to a line, where an item may hold a comma. */
export const linesIn = (text: string): string[] => text.split('\n').flatMap((line) => line.trim() || []);
