import { useSyncExternalStore } from 'react';
import { layOut, type Measures, type Spot } from './layout.js';
import { type ShownSubtask, STATES } from './states.js';

const SIDEWAYS: Measures = { along: 208, across: 56, layerGap: 48, gap: 12 };
const DOWNWARDS: Measures = { along: 76, across: 144, layerGap: 32, gap: 8 };
const ARROW = 5;

const narrow = matchMedia('(width < 40rem)');
function onResize(listener: () => void): () => void {
  narrow.addEventListener('change', listener);
  return () => narrow.removeEventListener('change', listener);
}

/** A curve from each layer to the next, straight through the lanes, and the arrow at its end. */
function pathOf(through: Spot[], { along: length }: Measures, isDownwards: boolean): string {
  const at = (along: number, across: number): string => (isDownwards ? `${across} ${along}` : `${along} ${across}`);
  const legs = through.slice(1).map((to, index) => {
    const from = through[index] ?? to;
    const [start, end] = [from.along + length, to.along - ARROW];
    const middle = (start + end) / 2;
    const curve = `M${at(start, from.across)}C${at(middle, from.across)} ${at(middle, to.across)} ${at(end, to.across)}`;
    if (index < through.length - 2) return `${curve}L${at(to.along + length, to.across)}`;
    const tip = at(to.along - 1, to.across);
    return `${curve}L${tip}M${at(end, to.across - 4)}L${tip}L${at(end, to.across + 4)}`;
  });
  return legs.join('');
}

interface PlanGraphProps {
  subtasks: ShownSubtask[];
  chosen: string | undefined;
  choose(id: string): void;
}

/** The subtasks in layers by dependency: left to right, or top to bottom on a phone. */
export function PlanGraph({ subtasks, chosen, choose }: PlanGraphProps) {
  const isDownwards = useSyncExternalStore(onResize, () => narrow.matches);
  const measures = isDownwards ? DOWNWARDS : SIDEWAYS;
  const layout = layOut(subtasks, measures);
  const byId = new Map(subtasks.map((subtask) => [subtask.id, subtask]));
  const sized = ({ along, across }: { along: number; across: number }) =>
    isDownwards ? { width: across, height: along } : { width: along, height: across };
  return (
    <div
      role="group"
      aria-label="Plan graph"
      className="max-h-112 overflow-auto bg-canvas bg-[radial-gradient(var(--color-line-strong)_0.75px,transparent_0.75px)] bg-size-[14px_14px] sm:max-h-80"
    >
      <div className="mx-auto w-fit p-4">
        <div className="relative" style={sized(layout)}>
          <svg aria-hidden className="absolute inset-0 size-full overflow-visible fill-none" strokeWidth={1.5}>
            {layout.edges.map(({ from, to, through }) => (
              <path
                key={`${from} ${to}`}
                d={pathOf(through, measures, isDownwards)}
                strokeLinejoin="round"
                className={
                  from === chosen || to === chosen
                    ? 'stroke-accent'
                    : byId.get(from)?.state === 'completed'
                      ? 'stroke-muted'
                      : 'stroke-muted/50'
                }
              />
            ))}
          </svg>
          <ol>
            {[...layout.spots].map(([id, { along, across }]) => {
              const subtask = byId.get(id);
              if (!subtask) return null;
              const { icon: Icon, look, frame, text } = STATES[subtask.state];
              const { width: left, height: top } = sized({ along, across: across - measures.across / 2 });
              const after = subtask.depends_on.map((each) => byId.get(each)?.title).join(', ');
              return (
                <li key={id} className="absolute" style={{ left, top, ...sized(measures) }}>
                  <button
                    type="button"
                    title={subtask.title}
                    aria-pressed={id === chosen}
                    onClick={() => choose(id)}
                    className={`flex size-full flex-col justify-center rounded-lg border bg-surface px-2.5 text-left text-sm shadow-xs hover:bg-sunken aria-pressed:border-accent aria-pressed:bg-accent-soft ${frame}`}
                  >
                    <span className="line-clamp-2 font-medium wrap-anywhere sm:line-clamp-1">{subtask.title}</span>
                    <span className="mt-0.5 flex w-full items-center gap-1 text-xs text-muted">
                      <Icon className={`size-3.5 ${look}`} />
                      <span className="truncate">{subtask.agent}</span>
                      <span className="ml-auto pl-1 whitespace-nowrap max-sm:sr-only">{text}</span>
                    </span>
                    {after && <span className="sr-only">After: {after}</span>}
                  </button>
                </li>
              );
            })}
          </ol>
        </div>
      </div>
    </div>
  );
}
