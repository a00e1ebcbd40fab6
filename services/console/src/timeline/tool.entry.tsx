import { Badge, type Tone } from '../ui/badge.js';
import { argumentsOf } from './arguments.js';
import { Detail } from './detail.js';
import type { ToolEntry } from './timeline.js';

const GIST_LENGTH = 120;

const STATES: Record<ToolEntry['state'], { tone: Tone; text: string }> = {
  requested: { tone: 'neutral', text: 'Requested' },
  running: { tone: 'accent', text: 'Running' },
  done: { tone: 'neutral', text: 'Done' },
  failed: { tone: 'bad', text: 'Failed' },
  unfinished: { tone: 'warn', text: 'No result' },
};

export function ToolView({ entry }: { entry: ToolEntry }) {
  const given = argumentsOf(entry.arguments);
  const parts =
    entry.output === null ? given : [...given, [entry.state === 'failed' ? 'Error' : 'Result', entry.output]];
  const { tone, text } = STATES[entry.state];
  return (
    <Detail
      summary={
        <>
          <code className="max-w-1/2 shrink-0 truncate font-medium text-ink">{entry.name}</code>
          <span className="truncate">{given[0]?.[1].slice(0, GIST_LENGTH)}</span>
          {entry.attempts > 1 && <Badge tone="warn">Try {entry.attempts}</Badge>}
          <Badge tone={tone}>{text}</Badge>
        </>
      }
    >
      <dl className="divide-y rounded-lg border bg-canvas">
        {parts.map(([name, value], index) => (
          <div key={index} className="gap-3 px-3 py-2 text-xs sm:flex">
            <dt className="w-20 shrink-0 leading-5 font-medium text-muted">{name}</dt>
            <dd
              tabIndex={0}
              className="max-h-64 min-w-0 flex-1 overflow-y-auto font-mono leading-5 whitespace-pre-wrap"
            >
              {value}
            </dd>
          </div>
        ))}
      </dl>
    </Detail>
  );
}
