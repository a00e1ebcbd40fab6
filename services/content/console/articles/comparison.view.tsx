import { useMemo } from 'react';
import { count, Facts, type ItemOf } from 'retinue/console';
import type { contentApi } from '../../src/api/index.js';
import { compare, type Piece } from './comparison.js';
import { useCategoryOptions } from './parts.js';

type Revision = ItemOf<typeof contentApi.articles.revision>;

function Pieces({ pieces }: { pieces: Piece[] }) {
  return pieces.map(({ text, change }, index) => {
    if (!change) return text;
    return change === 'added' ? (
      <ins key={index} className="bg-good-soft text-good">
        {text}
      </ins>
    ) : (
      <del key={index} className="bg-bad-soft text-bad">
        {text}
      </del>
    );
  });
}

export function Comparison({ before, after }: { before: Revision; after: Revision }) {
  const categories = useCategoryOptions();
  const stretches = useMemo(() => compare(before.content, after.content), [before.content, after.content]);
  const fields: Record<string, (revision: Revision) => string | null> = {
    Title: ({ title }) => title,
    Slug: ({ slug }) => slug,
    Audience: ({ is_public }) => (is_public ? 'Public' : 'This account'),
    Excerpt: ({ custom_excerpt }) => custom_excerpt,
    Category: ({ category_id }) => categories.find(({ value }) => value === category_id)?.label ?? category_id,
    Tags: ({ tags }) => tags.join(', '),
    Cover: ({ cover_image_url }) => cover_image_url,
    'Cover description': ({ cover_image_alt }) => cover_image_alt,
    'Title in results': ({ seo_title }) => seo_title,
    'Description in results': ({ seo_description }) => seo_description,
    'Canonical address': ({ canonical_url }) => canonical_url,
    'Search engines': ({ noindex }) => (noindex ? 'Left out' : 'Listed'),
  };
  const changed = Object.entries(fields).filter(([, read]) => read(before) !== read(after));
  const piecesOf = (read: (revision: Revision) => string | null): Piece[] => [
    { text: read(before) ?? '', change: 'removed' },
    { text: ' ' },
    { text: read(after) ?? '', change: 'added' },
  ];
  return (
    <>
      {changed.length > 0 && (
        <Facts facts={changed.map(([name, read]) => [name, <Pieces key={name} pieces={piecesOf(read)} />])} />
      )}
      {before.content === after.content ? (
        <p className="text-sm text-muted">The text is the same.</p>
      ) : (
        <div className="overflow-clip rounded-lg border font-mono text-sm whitespace-pre-wrap wrap-anywhere">
          {stretches.map((stretch, index) =>
            'skipped' in stretch ? (
              <p key={index} className="bg-sunken px-3 py-1 font-sans text-muted">
                {count(stretch.skipped, 'line')} the same
              </p>
            ) : (
              <p
                key={index}
                dir="auto"
                className={`border-l-2 px-3 py-0.5 ${stretch.isChanged ? 'border-accent' : 'border-transparent text-muted'}`}
              >
                <Pieces pieces={stretch.pieces} />
              </p>
            ),
          )}
        </div>
      )}
    </>
  );
}
