import { lazy, Suspense } from 'react';
import { useOpen } from './detail.js';

const Markdown = lazy(async () => ({ default: (await import('../ui/markdown.js')).Markdown }));

const LONG = 4000;
const MARKED = /[\n*_`~#>[\]\\&@]|:\/\/|www\.|^\s*([-+]|\d+[.)])\s/;

/** What a model wrote. The Markdown parser is fetched, and run, only for text that has marks in it. */
export function Said({ text, whole }: { text: string; whole?: boolean }) {
  const [isOpen, toggle] = useOpen('text');
  const isLong = !whole && text.length > LONG;
  const shown = isLong && !isOpen ? `${text.slice(0, LONG).replace(/\S{1,40}$/u, '')}…` : text;
  const plain = <p className="wrap-anywhere whitespace-pre-wrap">{shown}</p>;
  return (
    <>
      {MARKED.test(shown) ? (
        <Suspense fallback={plain}>
          <Markdown text={shown} />
        </Suspense>
      ) : (
        plain
      )}
      {isLong && (
        <button type="button" aria-expanded={isOpen} onClick={toggle} className="link min-h-6 text-sm">
          {isOpen ? 'Show less' : 'Show all'}
        </button>
      )}
    </>
  );
}
