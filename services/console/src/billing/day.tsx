const DAY = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium' });
const FULL = new Intl.DateTimeFormat(undefined, { dateStyle: 'full', timeStyle: 'long' });

export const dayText = (at: string): string => DAY.format(new Date(at));

export const spanText = (from: string, to: string): string => DAY.formatRange(new Date(from), new Date(to));

/** A moment of which the day matters, such as a period's end. */
export function Day({ at }: { at: string }) {
  return (
    <time dateTime={at} title={FULL.format(new Date(at))} className="whitespace-nowrap">
      {dayText(at)}
    </time>
  );
}
