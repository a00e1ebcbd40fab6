import { History, Upload } from 'lucide-react';
import { Link } from 'react-router';
import {
  Badge,
  Button,
  call,
  Card,
  type DialogSlot,
  Loaded,
  SelectFilter,
  Time,
  useAll,
  useCan,
  useDirectory,
  useParam,
  useRead,
} from 'retinue/console';
import { contentApi } from '../../src/api/index.js';
import { Prose } from '../writing/prose.js';
import { Comparison } from './comparison.view.js';
import type { Article } from './parts.js';
import { PublishDialog } from './publish.dialog.js';

interface Props {
  article: Article;
  dialog: DialogSlot;
}

export function RevisionsView({ article, dialog }: Props) {
  const people = useDirectory(['user']);
  const revisions = useAll(contentApi.articles.revisions, { id: article.id });
  const numbers = revisions.data?.map(({ number }) => String(number)) ?? [];
  const [shown = numbers[0]] = useParam('revision', numbers);
  return (
    <Loaded query={revisions}>
      {(all) => (
        <div className="grid items-start gap-5 lg:grid-cols-[17rem_minmax(0,1fr)]">
          <Card flush>
            <ol aria-label="Revisions" className="max-h-56 divide-y overflow-y-auto text-sm lg:max-h-[70vh]">
              {all.map(({ number, is_published, created_at, created_by, agent }) => (
                <li key={number}>
                  <Link
                    to={`?tab=revisions&revision=${number}`}
                    replace
                    preventScrollReset
                    aria-current={String(number) === shown ? 'true' : undefined}
                    className="block px-4 py-2.5 -outline-offset-2 hover:bg-sunken aria-[current]:bg-accent-soft"
                  >
                    <span className="flex items-center justify-between gap-2 font-medium">
                      Revision {number} {is_published && <Badge tone="good">Published</Badge>}
                    </span>
                    <span className="text-muted">
                      {agent ? `${agent} (agent)` : people.nameOf(created_by ?? '')} · <Time at={created_at} />
                    </span>
                  </Link>
                </li>
              ))}
            </ol>
          </Card>
          <Chosen
            {...{ article, dialog }}
            number={Number(shown)}
            earlier={numbers.filter((each) => Number(each) < Number(shown))}
          />
        </div>
      )}
    </Loaded>
  );
}

function Chosen({ article, dialog, number, earlier }: Props & { number: number; earlier: string[] }) {
  const can = useCan();
  const { id, status, revision: latest, published_revision } = article;
  const [from = earlier[0]] = useParam('from', earlier);
  const after = useRead(contentApi.articles.revision, { id, number });
  const before = useRead(contentApi.articles.revision, { id, number: Number(from ?? 1) }, { enabled: Boolean(from) });
  const restore = (): void =>
    dialog.confirm({
      title: `Restore revision ${number}?`,
      description: 'A copy of it becomes the latest revision. Readers see no change until that is published.',
      submit: 'Restore',
      danger: false,
      work: () => call(contentApi.articles.restoreRevision, { id, number, expected_revision: latest }),
      changes: [contentApi.articles.get],
      done: 'Restored.',
    });
  const actions = (
    <>
      {from && (
        <SelectFilter
          param="from"
          label="Compare with"
          options={earlier.map((value) => ({ value, label: `Against revision ${value}` }))}
        />
      )}
      {status !== 'archived' && number !== latest && can(contentApi.articles.restoreRevision, article) && (
        <Button icon={History} onClick={restore}>
          Restore
        </Button>
      )}
      {status !== 'archived' &&
        number !== published_revision &&
        number !== latest &&
        can(contentApi.articles.publish, article) && (
          <Button
            icon={Upload}
            onClick={() => dialog.open(<PublishDialog article={article} revision={number} onClose={dialog.close} />)}
          >
            Publish this one
          </Button>
        )}
    </>
  );
  return (
    <Card title={`Revision ${number}`} aside={actions}>
      <Loaded query={after}>
        {(shown) =>
          from ? (
            <Loaded query={before}>{(other) => <Comparison before={other} after={shown} />}</Loaded>
          ) : (
            <Prose html={shown.html} />
          )
        }
      </Loaded>
    </Card>
  );
}
