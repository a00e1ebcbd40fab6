import { Ban, Check, ShieldAlert, Trash2 } from 'lucide-react';
import {
  Badge,
  call,
  type DialogSlot,
  type ItemOf,
  type MenuItem,
  Time,
  type Tone,
  useAct,
  useCan,
} from 'retinue/console';
import type { Verdict } from '../../src/api/comments.js';
import { contentApi } from '../../src/api/index.js';

export type Comment = ItemOf<typeof contentApi.comments.list>;

export const VERDICTS = [
  { status: 'approved', label: 'Approve', done: 'Approved', icon: Check },
  { status: 'rejected', label: 'Reject', done: 'Rejected', icon: Ban },
  { status: 'spam', label: 'Mark as spam', done: 'Marked as spam', icon: ShieldAlert },
] as const;

const STANDINGS: Partial<Record<Comment['status'], [Tone, string]>> = {
  pending: ['warn', 'Waits for a moderator'],
  rejected: ['bad', 'Rejected'],
  spam: ['bad', 'Spam'],
};

export const authorOf = ({ author_name }: Comment): string => author_name ?? 'A reader';

export function Byline({ comment, hidesStatus }: { comment: Comment; hidesStatus?: boolean }) {
  const standing = !hidesStatus && STANDINGS[comment.status];
  return (
    <div className="flex flex-wrap items-center gap-x-2 gap-y-0.5 text-sm text-muted">
      <bdi className="font-medium text-ink wrap-anywhere">{authorOf(comment)}</bdi>
      <Time at={comment.created_at} />
      {comment.edited_at && <span>Edited</span>}
      {comment.is_outside && <Badge tone="info">Another account</Badge>}
      {comment.audience !== 'public' && (
        <Badge>{comment.audience === 'drafts' ? 'On the draft' : 'Account only'}</Badge>
      )}
      {standing && <Badge tone={standing[0]}>{standing[1]}</Badge>}
    </div>
  );
}

export function Said({ comment }: { comment: Comment }) {
  return (
    <p dir="auto" className="overflow-hidden whitespace-pre-wrap wrap-anywhere">
      {comment.content}
    </p>
  );
}

/** What a moderator, or its author, may do to a comment beside editing it. */
export function useCommentActions(dialog: DialogSlot) {
  const can = useCan();
  const moderate = useAct(contentApi.comments.moderate, {
    done: ({ status }) => `${VERDICTS.find((each) => each.status === status)?.done ?? 'Moderated'}.`,
  });
  const judge = ({ id, updated_at }: Comment, status: Verdict): void =>
    moderate.mutate({ id, status, unchanged_since: updated_at });
  const remove = ({ id }: Comment): void =>
    dialog.confirm({
      title: 'Remove this comment?',
      description: 'Its text and its author are erased for good. Replies to it stay.',
      submit: 'Remove comment',
      work: () => call(contentApi.comments.remove, { id }),
      changes: [contentApi.comments.remove],
      done: 'Removed the comment.',
    });
  const itemsFor = (comment: Comment): (MenuItem | false)[] => [
    ...VERDICTS.filter(({ status }) => can(contentApi.comments.moderate) && status !== comment.status).map(
      ({ status, label, icon }) => ({ label, icon, onSelect: () => judge(comment, status) }),
    ),
    can(contentApi.comments.remove, comment) && {
      label: 'Remove',
      icon: Trash2,
      danger: true,
      onSelect: () => remove(comment),
    },
  ];
  return { judge, itemsFor };
}
