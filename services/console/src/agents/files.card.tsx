import { api } from '#lib/contracts';
import { Download, FileText, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { useAct } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useList } from '../api/reads.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { bytes } from '../ui/format.js';
import { saveFile } from '../ui/save-file.js';
import { Loaded, More } from '../ui/states.js';
import { useDialog } from '../ui/use-dialog.js';

/** What an agent has saved in its talks with the signed-in user. */
export function AgentFilesCard({ id, empty }: { id: string; empty?: ReactNode }) {
  const query = useList(api.agentFiles.list, { id });
  const download = useAct(api.agentFiles.download, { onSuccess: saveFile });
  const mayRemove = useCan()(api.agentFiles.remove, { id });
  const dialog = useDialog();
  const remove = (path: string) =>
    dialog.confirm({
      title: `Delete ${path}?`,
      description: 'This cannot be undone.',
      submit: 'Delete',
      work: () => client.agentFiles.remove({ id, path }),
      changes: [api.agentFiles.remove],
      done: 'Deleted the file.',
    });
  if (!empty && !query.error && !query.data?.length) return null;
  return (
    <Loaded query={query}>
      {(files) =>
        files.length === 0 ? (
          empty
        ) : (
          <Card title="Your files" aside="Kept between conversations" flush>
            <ul className="divide-y text-sm">
              {files.map(({ path, size }) => (
                <li key={path} className="flex items-center gap-3 py-1 pr-2 pl-4 text-muted">
                  <FileText />
                  <span className="min-w-0 flex-1 truncate font-medium text-ink">{path}</span>
                  <span className="tabular-nums">{bytes(size)}</span>
                  <span className="flex">
                    <Button
                      variant="quiet"
                      icon={Download}
                      title={`Download ${path}`}
                      busy={download.isPending && download.variables.path === path}
                      onClick={() => download.mutate({ id, path })}
                    />
                    {mayRemove && (
                      <Button variant="quiet" icon={Trash2} title={`Delete ${path}`} onClick={() => remove(path)} />
                    )}
                  </span>
                </li>
              ))}
            </ul>
            <More query={query} />
            {dialog.shown}
          </Card>
        )
      }
    </Loaded>
  );
}
