import { Archive, ArchiveRestore, EyeOff, Globe, Lock, Send, Trash2, Undo2, Upload } from 'lucide-react';
import { call, type MenuItem, useAct, useCan, useDialog } from 'retinue/console';
import { contentApi } from '../../src/api/index.js';
import type { Listed } from './parts.js';
import { PublishDialog } from './publish.dialog.js';

const changes = [contentApi.articles.list, contentApi.tags.list];

/** What the user can do with an article as it stands. Render `dialog.shown`. */
export function useSteps(onDeleted?: () => unknown) {
  const [can, dialog] = [useCan(), useDialog()];
  const submit = useAct(contentApi.articles.submit, { done: 'Sent for review.' });
  const withdraw = useAct(contentApi.articles.withdraw, { done: 'Taken out of review.' });
  const restore = useAct(contentApi.articles.restore, { done: 'It is a draft again.' });

  function ask(
    label: string,
    icon: MenuItem['icon'],
    article: Listed,
    description: string,
    work: () => Promise<unknown>,
  ) {
    const danger = label === 'Delete';
    const confirmation = { title: `${label}: “${article.title}”?`, description, submit: label, danger, work, changes };
    return {
      label,
      icon,
      danger,
      onSelect: () => dialog.confirm({ ...confirmation, onSuccess: danger ? onDeleted : undefined }),
    };
  }

  function menuOf(article: Listed): MenuItem[] {
    const { id, status, is_public, submitted_at, published_revision, has_unpublished_changes } = article;
    const isPublished = status === 'published';
    const mayPublish = can(contentApi.articles.publish, article);
    const mayEdit = can(contentApi.articles.update, article);
    const mayTakeAway = !isPublished || mayPublish;
    const hasNews = status === 'draft' || status === 'review' || has_unpublished_changes === true;
    const show = () =>
      call(contentApi.articles.publish, { id, revision: published_revision ?? undefined, is_public: !is_public });
    const items: (MenuItem | false)[] = [
      hasNews &&
        mayPublish && {
          label: isPublished ? 'Publish changes' : 'Publish',
          icon: Upload,
          onSelect: () => dialog.open(<PublishDialog article={article} onClose={dialog.close} />),
        },
      hasNews &&
        mayEdit &&
        !submitted_at && { label: 'Send for review', icon: Send, onSelect: () => submit.mutate({ id }) },
      mayEdit &&
        Boolean(submitted_at) && { label: 'Take out of review', icon: Undo2, onSelect: () => withdraw.mutate({ id }) },
      mayEdit &&
        status === 'archived' && { label: 'Restore', icon: ArchiveRestore, onSelect: () => restore.mutate({ id }) },
      isPublished &&
        mayPublish &&
        (is_public
          ? ask('Make private', Lock, article, 'Only the account can then read it.', show)
          : ask('Make public', Globe, article, 'Anyone can then read it, without signing in.', show)),
      isPublished &&
        mayPublish &&
        ask('Unpublish', EyeOff, article, 'It becomes a draft, and readers no longer see it.', () =>
          call(contentApi.articles.unpublish, { id }),
        ),
      status !== 'archived' &&
        mayEdit &&
        mayTakeAway &&
        ask('Archive', Archive, article, 'Readers do not see it, and it cannot be edited until it is restored.', () =>
          call(contentApi.articles.archive, { id }),
        ),
      can(contentApi.articles.remove, article) &&
        mayTakeAway &&
        ask(
          'Delete',
          Trash2,
          article,
          'Its revisions, comments and attachments go with it. This cannot be undone.',
          () => call(contentApi.articles.remove, { id }),
        ),
    ];
    return items.filter((item) => item !== false);
  }

  return { dialog, menuOf };
}
