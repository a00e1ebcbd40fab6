import { api, type Execution } from '#lib/contracts';
import { Download, FileText, Image } from 'lucide-react';
import { useMemo, useState } from 'react';
import { Link } from 'react-router';
import { useAct } from '../api/actions.js';
import { useUser } from '../api/permissions.js';
import { madeFiles } from '../timeline/made-files.js';
import type { Timeline } from '../timeline/timeline.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { useParam } from '../ui/filters.js';
import { saveFile } from '../ui/save-file.js';
import { FilesView } from '../workspace/files.view.js';
import { baseName, isImage, isPrivate } from '../workspace/paths.js';
import { WorkspaceImage } from '../workspace/workspace.image.js';

const FIRST_FILES = 12;
const PICTURES = 12;

const addressOf = (path: string): string => `?${new URLSearchParams({ tab: 'files', file: path })}`;

export default function FilesTab({ execution, entries }: { execution: Execution; entries: Timeline['entries'] }) {
  const { workforce_id: id } = execution;
  const [file] = useParam('file');
  const [showsAll, setShowsAll] = useState(false);
  const download = useAct(api.workforces.downloadFile, { onSuccess: saveFile });
  // To anyone but the starter, such a path would name their own private file.
  const isStarter = useUser().id === execution.created_by;
  const made = useMemo(
    () => madeFiles(entries).filter(({ path }) => isStarter || !isPrivate(path)),
    [entries, isStarter],
  );
  const pictures = made.filter(({ path }) => isImage(path)).slice(-PICTURES);
  return (
    <>
      {!file && made.length > 0 && (
        <Card title="Made by this execution" aside="As they are now" flush>
          {pictures.length > 0 && (
            <div className="grid grid-cols-[repeat(auto-fill,minmax(11rem,1fr))] gap-3 border-b p-4">
              {pictures.map(({ path }) => (
                <figure key={path} className="min-w-0 space-y-1.5">
                  <div className="grid h-44 place-items-center overflow-clip rounded-lg bg-canvas p-2 text-center [&_img]:max-h-40">
                    <WorkspaceImage workforceId={id} path={path} />
                  </div>
                  <figcaption className="truncate text-xs text-muted">{baseName(path)}</figcaption>
                </figure>
              ))}
            </div>
          )}
          <ul className="divide-y text-sm">
            {made.slice(0, showsAll ? undefined : FIRST_FILES).map(({ path, agent }) => (
              <li key={path} className="flex items-center gap-3 py-1 pr-2 pl-4 text-muted">
                {isImage(path) ? <Image /> : <FileText />}
                <Link
                  to={addressOf(path)}
                  preventScrollReset
                  className="min-w-0 flex-1 truncate py-1 font-medium text-ink hover:underline"
                >
                  {path}
                </Link>
                <span className="max-w-32 truncate">{agent}</span>
                <Button
                  variant="quiet"
                  icon={Download}
                  title={`Download ${path}`}
                  busy={download.isPending && download.variables.path === path}
                  onClick={() => download.mutate({ id, path })}
                />
              </li>
            ))}
            {!showsAll && made.length > FIRST_FILES && (
              <li className="p-1.5 text-center">
                <Button variant="quiet" onClick={() => setShowsAll(true)}>
                  Show all {made.length}
                </Button>
              </li>
            )}
          </ul>
        </Card>
      )}
      {!file && made.length > 0 && <h2 className="pt-2 text-sm font-semibold">All of the workforce's files</h2>}
      <FilesView workforceId={id} />
    </>
  );
}
