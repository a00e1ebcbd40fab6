import { Copy, Download, FileText, Image, Paperclip, Send, TextCursorInput, Trash2 } from 'lucide-react';
import { createPortal } from 'react-dom';
import {
  Badge,
  Button,
  bytes,
  call,
  Card,
  Copyable,
  Dialog,
  Done,
  type ItemOf,
  Loaded,
  Menu,
  saveFile,
  useAct,
  useAll,
  useCan,
  useDialog,
} from 'retinue/console';
import { contentApi } from '../../src/api/index.js';
import { UploadDialog } from './upload.dialog.js';

type Attachment = ItemOf<typeof contentApi.attachments.list>;

interface AttachmentsCardProps {
  article: ItemOf<typeof contentApi.articles.list>;
  /** Given by an editor. */
  onInsert?(markdown: string): void;
  onCover?(url: string): void;
}

const isImage = ({ media_type }: Attachment): boolean => media_type.startsWith('image/');

export function AttachmentsCard({ article, onInsert, onCover }: AttachmentsCardProps) {
  const [can, dialog] = [useCan(), useDialog()];
  const files = useAll(contentApi.attachments.list, { id: article.id });
  const download = useAct(contentApi.attachments.download, { onSuccess: saveFile });
  const publish = useAct(contentApi.attachments.publish, { done: 'Readers can now get the file.' });
  const isOut = article.status === 'published';
  const canEdit = can(contentApi.attachments.upload, article) && article.status !== 'archived';
  const canPublish = isOut && can(contentApi.attachments.publish, article);

  if (!canEdit && !files.data?.length) return null;

  const showAddress = ({ filename, markdown, url }: Attachment): void =>
    dialog.open(
      <Dialog
        title={filename}
        description="Paste the first into the text, or use the second as the cover."
        onClose={dialog.close}
      >
        <Copyable label="Markdown" value={markdown} />
        <Copyable label="Address" value={url} />
        <Done onClick={dialog.close} />
      </Dialog>,
    );
  const remove = ({ id, filename }: Attachment): void =>
    dialog.confirm({
      title: `Delete ${filename}?`,
      description: 'Links and images that point to it stop working, in every revision. This cannot be undone.',
      submit: 'Delete file',
      work: () => call(contentApi.attachments.remove, { id }),
      changes: [contentApi.attachments.remove],
      done: 'Deleted the file.',
    });
  const menuOf = (file: Attachment) => [
    onInsert && { label: 'Insert in the text', icon: TextCursorInput, onSelect: () => onInsert(file.markdown) },
    onCover && isImage(file) && { label: 'Use as the cover', icon: Image, onSelect: () => onCover(file.url) },
    { label: 'Download', icon: Download, onSelect: () => download.mutate({ id: file.id }) },
    canEdit && { label: 'Copy its address', icon: Copy, onSelect: () => showAddress(file) },
    canPublish &&
      !file.is_published && { label: 'Publish', icon: Send, onSelect: () => publish.mutate({ id: file.id }) },
    canEdit &&
      (canPublish || !file.is_published) && {
        label: 'Delete',
        icon: Trash2,
        danger: true,
        onSelect: () => remove(file),
      },
  ];
  const attach = (): void =>
    dialog.open(<UploadDialog articleId={article.id} canPublish={canPublish} onClose={dialog.close} />);

  return (
    <Card
      title="Attachments"
      aside={
        canEdit && (
          <Button icon={Paperclip} onClick={attach}>
            Attach files
          </Button>
        )
      }
    >
      <Loaded query={files}>
        {(all) =>
          all.length === 0 ? (
            <p className="text-sm text-muted">No file is attached.</p>
          ) : (
            <ul className="space-y-2 text-sm">
              {all.map((file) => (
                <li key={file.id} className="flex items-center gap-2.5">
                  <span className="grid size-8 shrink-0 place-items-center rounded-lg bg-sunken text-muted">
                    {isImage(file) ? <Image /> : <FileText />}
                  </span>
                  <div className="min-w-0 flex-1">
                    <p className="font-medium wrap-anywhere">{file.filename}</p>
                    <p className="flex flex-wrap items-center gap-x-2 text-muted">
                      {bytes(file.size)}
                      {isOut && !file.is_published && <Badge tone="warn">Not published yet</Badge>}
                    </p>
                  </div>
                  <Menu label={`Actions for ${file.filename}`} items={menuOf(file)} />
                </li>
              ))}
            </ul>
          )
        }
      </Loaded>
      {/* The card may be inside the editor's form, and a browser does not pass on the submit of a form within a form. */}
      {createPortal(dialog.shown, document.body)}
    </Card>
  );
}
