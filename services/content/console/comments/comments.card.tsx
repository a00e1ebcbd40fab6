import { Pencil, Reply } from 'lucide-react';
import { useState } from 'react';
import {
  Avatar,
  Button,
  Card,
  Form,
  FormDialog,
  type ItemOf,
  Loaded,
  Menu,
  More,
  TextArea,
  useAct,
  useCan,
  useDialog,
  useList,
  useUser,
} from 'retinue/console';
import { COMMENT_LIMITS } from '../../src/api/comments.js';
import { contentApi } from '../../src/api/index.js';
import { authorOf, Byline, type Comment, Said, useCommentActions } from './parts.js';

type Article = ItemOf<typeof contentApi.articles.list>;

const INDENT_REM = 1.25;
const FIELD = { name: 'content', maxLength: COMMENT_LIMITS.characters, dir: 'auto' };

const outcomeOf = ({ status }: Comment): string =>
  status === 'pending' ? 'Your comment waits for a moderator.' : 'Your comment is shown.';

function audienceOf({ status, is_public }: Article): string {
  if (status !== 'published') return 'Only those who see the draft will see it, also once the article is published.';
  return is_public ? 'Once approved, it is on the public page with your name.' : 'Only your account will see it.';
}

function ReplyDialog({ parent, onClose }: { parent: Comment; onClose(): void }) {
  const reply = useAct(contentApi.comments.create, { inForm: true, done: outcomeOf, onSuccess: onClose });
  return (
    <FormDialog
      title={`Reply to ${authorOf(parent)}`}
      submit="Reply"
      mutation={reply}
      onSubmit={(value) => reply.mutate({ id: parent.article_id, parent_id: parent.id, content: value('content') })}
      onClose={onClose}
    >
      <TextArea {...FIELD} label="Your reply" rows={5} />
    </FormDialog>
  );
}

function EditDialog({ comment, onClose }: { comment: Comment; onClose(): void }) {
  const can = useCan();
  const edit = useAct(contentApi.comments.update, { inForm: true, done: outcomeOf, onSuccess: onClose });
  return (
    <FormDialog
      title="Edit your comment"
      description={
        can(contentApi.comments.moderate) ? undefined : 'It is hidden from others until a moderator has read it again.'
      }
      submit="Save"
      mutation={edit}
      onSubmit={(value) => edit.mutate({ id: comment.id, content: value('content') })}
      onClose={onClose}
    >
      <TextArea {...FIELD} label="Comment" rows={5} defaultValue={comment.content ?? ''} />
    </FormDialog>
  );
}

function NewComment({ article }: { article: Article }) {
  const [sent, setSent] = useState(0);
  const create = useAct(contentApi.comments.create, {
    inForm: true,
    done: outcomeOf,
    onSuccess: () => setSent(sent + 1),
  });
  return (
    <Form
      key={sent}
      mutation={create}
      onSubmit={(value) => create.mutate({ id: article.id, content: value('content') })}
      buttons={
        <Button type="submit" busy={create.isPending}>
          Comment
        </Button>
      }
    >
      <TextArea {...FIELD} label="Add a comment" hint={audienceOf(article)} />
    </Form>
  );
}

export function CommentsCard({ article }: { article: Article }) {
  const [can, user, dialog] = [useCan(), useUser(), useDialog()];
  const comments = useList(contentApi.comments.list, { id: article.id });
  const { itemsFor } = useCommentActions(dialog);
  if (!can(contentApi.comments.list)) return null;
  const isOpen = article.status !== 'archived';
  const canWrite = isOpen && can(contentApi.comments.create);

  const menuOf = (comment: Comment) => [
    canWrite &&
      comment.status === 'approved' &&
      comment.depth + 1 < COMMENT_LIMITS.levels && {
        label: 'Reply',
        icon: Reply,
        onSelect: () => dialog.open(<ReplyDialog parent={comment} onClose={dialog.close} />),
      },
    isOpen &&
      comment.created_by === user.id &&
      comment.status !== 'spam' &&
      can(contentApi.comments.update, comment) && {
        label: 'Edit',
        icon: Pencil,
        onSelect: () => dialog.open(<EditDialog comment={comment} onClose={dialog.close} />),
      },
    ...itemsFor(comment),
  ];
  const rowOf = (comment: Comment) => (
    <li
      key={comment.id}
      className="flex items-start gap-2.5"
      style={{ marginLeft: `${comment.depth * INDENT_REM}rem` }}
    >
      {comment.status === 'hidden' ? (
        <p className="text-sm text-muted italic">This comment is not shown.</p>
      ) : (
        <>
          <Avatar name={authorOf(comment)} />
          <div className="min-w-0 flex-1 space-y-0.5">
            <Byline comment={comment} />
            <Said comment={comment} />
          </div>
          <Menu label={`Actions for the comment of ${authorOf(comment)}`} items={menuOf(comment)} />
        </>
      )}
    </li>
  );
  return (
    <Card title="Comments">
      <Loaded query={comments}>
        {(all) =>
          all.length === 0 ? (
            <p className="text-sm text-muted">Nobody has commented.</p>
          ) : (
            <ol className="space-y-4">{all.map(rowOf)}</ol>
          )
        }
      </Loaded>
      <More query={comments} />
      {canWrite && <NewComment article={article} />}
      {dialog.shown}
    </Card>
  );
}
