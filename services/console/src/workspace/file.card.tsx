import { api } from '#lib/contracts';
import { Code, Eye } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { useRead } from '../api/reads.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { bytes } from '../ui/format.js';
import { Markdown } from '../ui/markdown.js';
import { Loaded } from '../ui/states.js';
import { baseName, isBinary, isImage } from './paths.js';
import { WorkspaceImage } from './workspace.image.js';

const MAX_TEXT_BYTES = 1024 * 1024;

interface FileCardProps {
  id: string;
  path: string;
  /** Where its folder's listing has told it. */
  size?: number | null;
  actions: ReactNode;
}

const Note = ({ children }: { children: string }) => <p className="text-sm text-muted">{children}</p>;

export function FileCard({ id, path, size, actions }: FileCardProps) {
  const isText = !isImage(path) && !isBinary(path) && (size ?? 0) <= MAX_TEXT_BYTES;
  const file = useRead(api.workforces.readFile, { id, path }, { enabled: isText });
  const isMarkdown = isText && /\.(md|markdown)$/i.test(path);
  const [isRendered, setRendered] = useState(isMarkdown);
  function text({ content }: { content: string }) {
    if (content === '') return <Note>This file is empty.</Note>;
    if (isRendered) return <Markdown text={content} />;
    return <pre className="text-sm wrap-anywhere whitespace-pre-wrap">{content}</pre>;
  }
  return (
    <Card
      title={<span className="wrap-anywhere">{baseName(path)}</span>}
      aside={
        <>
          {typeof size === 'number' && bytes(size)}
          {isMarkdown && (
            <Button variant="quiet" icon={isRendered ? Code : Eye} onClick={() => setRendered(!isRendered)}>
              {isRendered ? 'Source' : 'Preview'}
            </Button>
          )}
          {actions}
        </>
      }
    >
      {isText ? (
        <Loaded query={file}>{text}</Loaded>
      ) : isImage(path) ? (
        <WorkspaceImage workforceId={id} path={path} />
      ) : (
        <Note>Only images, and text of up to 1 MB, are shown here. Download this file to open it.</Note>
      )}
    </Card>
  );
}
