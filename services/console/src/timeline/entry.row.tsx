import { GitBranch, LoaderCircle } from 'lucide-react';
import { memo } from 'react';
import { Avatar } from '../ui/avatar.js';
import { Time } from '../ui/time.js';
import { isImage } from '../workspace/paths.js';
import { WorkspaceImage } from '../workspace/workspace.image.js';
import { Detail } from './detail.js';
import { mediaOf } from './made-files.js';
import { PHASE_NAMES } from './phases.js';
import { Said } from './said.js';
import { StepView } from './step.entry.js';
import type { Entry, MessageEntry } from './timeline.js';
import { ToolView } from './tool.entry.js';

export interface RowPowers {
  /** The workforce whose files the reader may see. */
  filesOf?: string;
  rerun?(from: number): void;
}

interface EntryRowProps extends RowPowers {
  entry: Entry;
  /** The entry above is the same agent's, so the name is not repeated. */
  continues: boolean;
}

export const EntryRow = memo(function EntryRow({ entry, continues, filesOf, rerun }: EntryRowProps) {
  if (entry.kind === 'phase') {
    return (
      <div className="flex items-center gap-3 pt-4 pr-2">
        <h2 className="text-xs font-semibold tracking-wide text-muted uppercase">{PHASE_NAMES[entry.phase]}</h2>
        <span className="flex-1 border-t" />
      </div>
    );
  }
  const { agent, at, from } = entry;
  const media = mediaOf(entry);
  const time = at && <Time at={at} clock className="text-xs leading-5 font-normal text-muted tabular-nums" />;
  const body = (
    <div className="min-w-0 flex-1">
      {entry.kind === 'message' && <MessageView entry={entry} />}
      {entry.kind === 'tool' && <ToolView entry={entry} />}
      {entry.kind === 'step' && <StepView entry={entry} />}
      {filesOf && media && isImage(media) && (
        <div className="mt-2 ml-5 h-48 overflow-clip [&_img]:max-h-48">
          <WorkspaceImage workforceId={filesOf} path={media} />
        </div>
      )}
    </div>
  );
  const again = rerun && from !== null && (
    <button
      type="button"
      title={`Run again from step ${from}`}
      onClick={() => rerun(from)}
      className="grid size-6 shrink-0 place-items-center rounded-md text-muted group-hover:opacity-100 hover:bg-sunken hover:text-ink focus-visible:opacity-100 pointer-fine:opacity-0"
    >
      <GitBranch className="size-3.5" />
    </button>
  );
  if (agent === null) {
    return (
      <div className="group flex items-start gap-1 pt-3">
        <div className="flex min-w-0 flex-1 items-start gap-3 rounded-lg bg-canvas px-3 py-2">
          {body}
          <span className="flex max-sm:hidden">{time}</span>
        </div>
        <span className="mt-1.5 empty:hidden">{again}</span>
      </div>
    );
  }
  return (
    <>
      {!continues && (
        <p className="flex items-center gap-2 pt-3.5 text-sm font-semibold">
          <Avatar name={agent} />
          <span className="truncate">{agent}</span>
          {time}
        </p>
      )}
      <div className="group ml-3 flex items-start gap-1 border-l pt-1.5 pl-4.75">
        {body}
        {again}
      </div>
    </>
  );
});

function MessageView({ entry: { text, reasoning, streaming } }: { entry: MessageEntry }) {
  return (
    <div aria-busy={streaming} className="space-y-1 text-sm">
      {reasoning.trim() && (
        <Detail summary="Reasoning">
          <p className="whitespace-pre-wrap text-muted">{reasoning}</p>
        </Detail>
      )}
      {text && <Said text={text} whole={streaming} />}
      {streaming && <Busy>{text ? 'Writing' : 'Thinking'}</Busy>}
    </div>
  );
}

export function Busy({ children }: { children: string }) {
  return (
    <p className="flex items-center gap-1.5 text-sm text-muted">
      <LoaderCircle className="size-3.5 animate-spin" />
      {children}…
    </p>
  );
}
