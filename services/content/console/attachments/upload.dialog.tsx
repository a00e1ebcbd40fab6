import { useState } from 'react';
import { bytes, call, Checkbox, count, FormDialog, TextField, useRead, useWork, type Values } from 'retinue/console';
import { ATTACHMENT_LIMITS } from '../../src/api/attachments.js';
import { contentApi } from '../../src/api/index.js';

interface UploadDialogProps {
  articleId: string;
  /** The article is published, and the user may publish it. */
  canPublish: boolean;
  onClose(): void;
}

/** Sends several files in turn. One failure does not stop the rest, and a second try sends only those that failed. */
export function UploadDialog({ articleId, canPublish, onClose }: UploadDialogProps) {
  const [waiting, setWaiting] = useState<File[]>([]);
  // So that a file which arrived, and then could not be published, is not attached twice.
  const [arrived] = useState(() => new Map<File, string>());
  const { data: usage } = useRead(contentApi.attachments.usage, {});

  async function send(file: File, publishes: boolean): Promise<void> {
    if (file.size === 0) throw new Error('It is empty.');
    if (file.size > ATTACHMENT_LIMITS.bytes) throw new Error(`It has ${bytes(file.size)}, which is too much.`);
    const id =
      arrived.get(file) ?? (await call(contentApi.attachments.upload, { id: articleId, filename: file.name, file })).id;
    arrived.set(file, id);
    if (publishes) await call(contentApi.attachments.publish, { id });
  }
  const upload = useWork(
    async ({ data }: Values) => {
      const failed = new Map<File, string>();
      for (const file of waiting)
        await send(file, data.has('publish')).catch((error: unknown) => failed.set(file, (error as Error).message));
      if (failed.size === 0) return waiting.length;
      setWaiting([...failed.keys()]);
      const sent = waiting.length - failed.size;
      const causes = [...failed].map(([{ name }, why]) => `${name}: ${why}`).join(' ');
      throw new Error(sent > 0 ? `Attached ${sent} of ${waiting.length}. ${causes}` : causes);
    },
    {
      also: [contentApi.attachments.list],
      inForm: true,
      done: (sent) => `Attached ${count(sent, 'file')}.`,
      onSuccess: onClose,
    },
  );
  const room = usage ? ` Your account has ${bytes(Math.max(0, usage.quota_bytes - usage.used_bytes))} left.` : '';
  return (
    <FormDialog title="Attach files" submit="Attach" mutation={upload} onSubmit={upload.mutate} onClose={onClose}>
      <TextField
        name="file"
        label="Files"
        type="file"
        multiple
        hint={`Up to 50 MB each. PNG, JPEG, GIF, WebP and AVIF images can be shown in the text.${room}`}
        onChange={({ target }) => setWaiting([...(target.files ?? [])])}
      />
      {canPublish && (
        <Checkbox
          name="publish"
          label="Give them to readers now"
          hint="Otherwise they go out when the article is next published."
        />
      )}
    </FormDialog>
  );
}
