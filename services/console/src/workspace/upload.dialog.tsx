import type { Operation } from '#lib/contracts';
import { type ReactNode, useState } from 'react';
import { useWork } from '../api/actions.js';
import { TextField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import type { Values } from '../ui/form.js';
import { count } from '../ui/format.js';
import { contentOf } from './chosen-file.js';

interface UploadDialogProps {
  title: string;
  hint: string;
  maxBytes: number;
  send(name: string, content: Uint8Array, value: Values): Promise<unknown>;
  changes: Operation[];
  onClose(): void;
  /** More fields, given the names of the files that are chosen. */
  children(names: string[]): ReactNode;
}

/** Sends several files in turn. One failure does not stop the rest, and a second try sends only those that failed. */
export function UploadDialog({ title, hint, maxBytes, send, changes, onClose, children }: UploadDialogProps) {
  const [waiting, setWaiting] = useState<File[]>([]);
  const upload = useWork(
    async (value: Values) => {
      const failed = new Map<File, string>();
      for (const file of waiting)
        await contentOf(file, maxBytes)
          .then((content) => send(file.name, content, value))
          .catch((error: unknown) =>
            failed.set(file, (error as Error).message.replace(/^file /, 'It ').replace(/\.?$/, '.')),
          );
      if (failed.size === 0) return waiting.length;
      setWaiting([...failed.keys()]);
      const sent = waiting.length - failed.size;
      const causes = [...failed].map(([{ name }, why]) => `${name}: ${why}`).join(' ');
      throw new Error(sent > 0 ? `Uploaded ${sent} of ${waiting.length}. ${causes}` : causes);
    },
    { also: changes, inForm: true, done: (sent) => `Uploaded ${count(sent, 'file')}.`, onSuccess: onClose },
  );
  return (
    <FormDialog title={title} submit="Upload" mutation={upload} onSubmit={upload.mutate} onClose={onClose}>
      <TextField
        name="file"
        label="Files"
        type="file"
        multiple
        hint={hint}
        onChange={({ target }) => setWaiting([...(target.files ?? [])])}
      />
      {children(waiting.map(({ name }) => name))}
    </FormDialog>
  );
}
