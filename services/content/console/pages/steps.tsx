import { Copy, EyeOff, Trash2, Upload } from 'lucide-react';
import { useNavigate } from 'react-router';
import { Badge, call, type ItemOf, type MenuItem, useAct, useCan, useDialog } from 'retinue/console';
import { contentApi } from '../../src/api/index.js';

type Listed = ItemOf<typeof contentApi.pages.list>;

export const PAGES = { to: '/kb/pages', label: 'Pages' };

export function PageBadge({ page }: { page: Listed }) {
  return page.status === 'published' ? <Badge tone="good">Published</Badge> : <Badge>Draft</Badge>;
}

/** What the user can do with a page as it stands. Render `dialog.shown`. */
export function useSteps(onDeleted?: () => unknown) {
  const [can, dialog, navigate] = [useCan(), useDialog(), useNavigate()];
  const duplicate = useAct(contentApi.pages.duplicate, {
    done: 'Copied.',
    onSuccess: ({ id }) => navigate(`/kb/pages/${id}`),
  });

  function menuOf(page: Listed): MenuItem[] {
    const { id, title, status, revision } = page;
    const mayPublish = can(contentApi.pages.publish, page);
    const ask = (
      label: string,
      icon: MenuItem['icon'],
      description: string,
      work: () => Promise<unknown>,
    ): MenuItem => {
      const danger = label === 'Delete';
      const words = { title: `${label} “${title}”?`, description, submit: label, danger };
      const onSuccess = danger ? onDeleted : undefined;
      return {
        label,
        icon,
        danger,
        onSelect: () => dialog.confirm({ ...words, work, changes: [contentApi.pages.list], onSuccess }),
      };
    };
    return [
      mayPublish &&
        (status === 'draft'
          ? ask('Publish', Upload, 'Anyone can then read it as it was last saved.', () =>
              call(contentApi.pages.publish, { id, expected_revision: revision }),
            )
          : ask('Unpublish', EyeOff, 'It becomes a draft, and leaves the public site.', () =>
              call(contentApi.pages.unpublish, { id }),
            )),
      can(contentApi.pages.duplicate) && { label: 'Duplicate', icon: Copy, onSelect: () => duplicate.mutate({ id }) },
      can(contentApi.pages.remove, page) &&
        (mayPublish || status === 'draft') &&
        ask('Delete', Trash2, 'This cannot be undone.', () => call(contentApi.pages.remove, { id })),
    ].filter((item) => item !== false);
  }

  return { dialog, menuOf };
}
