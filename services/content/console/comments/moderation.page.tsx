import { Check, MessageSquare, SearchX, X } from 'lucide-react';
import { useState } from 'react';
import { Link } from 'react-router';
import {
  Button,
  Card,
  count,
  Empty,
  Filters,
  Loaded,
  Menu,
  More,
  Page,
  SearchFilter,
  Tabs,
  useAct,
  useDialog,
  useList,
  useParam,
  words,
} from 'retinue/console';
import { COMMENT_LIMITS, COMMENT_STATUSES, type CommentStatus, type Verdict } from '../../src/api/comments.js';
import { contentApi } from '../../src/api/index.js';
import { authorOf, Byline, type Comment, Said, useCommentActions, VERDICTS } from './parts.js';

const NONE: Record<CommentStatus, [title: string, text: string]> = {
  pending: ['Nothing waits', 'New and edited comments wait here until a moderator has read them.'],
  approved: ['No comment is approved', 'Approved comments are shown under their article.'],
  rejected: ['No comment is rejected', 'A rejected comment is seen only by its author, who can edit it to try again.'],
  spam: ['There is no spam', 'A comment that is marked as spam is hidden, and cannot be edited.'],
};

// A tick is for the text that was read, so it comes off a comment that changes.
const keyOf = ({ id, updated_at }: Comment): string => `${id} ${updated_at}`;

function Queue({ status, q }: { status: CommentStatus; q?: string }) {
  const dialog = useDialog();
  const { judge, itemsFor } = useCommentActions(dialog);
  const comments = useList(contentApi.comments.queue, { status, q: q?.slice(0, 200) }, { keep: true });
  const [ticked, setTicked] = useState<string[]>([]);
  const many = useAct(contentApi.comments.moderateMany, {
    done: ({ changed }) => `Moderated ${count(changed, 'comment')}.`,
    onSuccess: () => setTicked([]),
  });
  const rows = comments.data ?? [];
  const chosen = rows.filter((row) => ticked.includes(keyOf(row)));
  const choose = (next: Comment[]): void => setTicked(next.slice(0, COMMENT_LIMITS.bulk).map(keyOf));
  const judgeChosen = (verdict: Verdict): void =>
    many.mutate({
      comment_ids: chosen.map(({ id }) => id),
      status: verdict,
      unchanged_since: chosen
        .map(({ updated_at }) => updated_at)
        .sort()
        .at(-1),
    });

  const empty = q ? (
    <Empty icon={SearchX} title="No comment matches">
      Try other words, or another tab.
    </Empty>
  ) : (
    <Empty icon={MessageSquare} title={NONE[status][0]}>
      {NONE[status][1]}
    </Empty>
  );
  const list = (
    <Card flush>
      <label className="flex h-10 items-center gap-3 px-4 text-sm text-muted">
        <input
          type="checkbox"
          className="size-4"
          checked={chosen.length === Math.min(rows.length, COMMENT_LIMITS.bulk)}
          onChange={({ target }) => choose(target.checked ? rows : [])}
        />
        {rows.length > COMMENT_LIMITS.bulk ? `Select the first ${COMMENT_LIMITS.bulk}` : 'Select all'}
      </label>
      <ul>
        {rows.map((row) => (
          <li key={row.id} className="flex items-start gap-3 border-t py-3 pr-2 pl-4">
            <input
              type="checkbox"
              aria-label={`Select the comment of ${authorOf(row)}`}
              className="mt-0.5 size-4 shrink-0"
              checked={chosen.includes(row)}
              onChange={({ target }) =>
                choose(target.checked ? [...chosen, row] : chosen.filter((each) => each !== row))
              }
            />
            <div className="min-w-0 flex-1 space-y-1">
              <Byline comment={row} hidesStatus />
              <Said comment={row} />
              <p className="text-sm text-muted wrap-anywhere">
                {row.parent_id ? 'A reply on ' : 'On '}
                <Link to={`/kb/articles/${row.article_id}`} className="link">
                  {row.article_title}
                </Link>
              </p>
            </div>
            {status === 'pending' && (
              <Button icon={Check} className="max-sm:hidden" onClick={() => judge(row, 'approved')}>
                Approve
              </Button>
            )}
            <Menu label={`Actions for the comment of ${authorOf(row)}`} items={itemsFor(row)} />
          </li>
        ))}
      </ul>
    </Card>
  );
  return (
    <>
      <Loaded query={comments}>{() => (rows.length === 0 ? empty : list)}</Loaded>
      <More query={comments} />
      {chosen.length > 0 && (
        <div
          role="group"
          aria-label="Selection"
          className="sticky bottom-4 z-10 mx-auto flex w-fit flex-wrap items-center gap-2 rounded-xl border bg-surface py-1.5 pr-1.5 pl-4 text-sm shadow-lg"
        >
          <span role="status" className="mr-2 font-medium">
            {count(chosen.length, 'comment')} selected
          </span>
          {VERDICTS.filter((verdict) => verdict.status !== status).map((verdict) => (
            <Button key={verdict.status} busy={many.isPending} onClick={() => judgeChosen(verdict.status)}>
              {verdict.label}
            </Button>
          ))}
          <Button variant="quiet" icon={X} title="Clear the selection" onClick={() => choose([])} />
        </div>
      )}
      {dialog.shown}
    </>
  );
}

export default function ModerationPage() {
  const [status = 'pending'] = useParam('status', COMMENT_STATUSES);
  const [q] = useParam('q');
  const tabs = COMMENT_STATUSES.map((value) => ({ value, label: words(value) }));
  return (
    <Page title="Moderation" description="Other readers see a comment once it is approved.">
      <Tabs label="Status" param="status" current={status} tabs={tabs} />
      <Filters>
        <SearchFilter label="Search text or author" />
      </Filters>
      <Queue key={status} status={status} q={q} />
    </Page>
  );
}
