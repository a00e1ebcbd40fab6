import { fromNow } from './span.js';

const FULL = new Intl.DateTimeFormat(undefined, { dateStyle: 'full', timeStyle: 'long' });

/** A deadline, by how far off it is. */
export function When({ at }: { at: string }) {
  return (
    <time dateTime={at} title={FULL.format(new Date(at))} className="whitespace-nowrap">
      {fromNow(at)}
    </time>
  );
}
