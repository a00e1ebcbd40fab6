import { useVirtualizer } from '@tanstack/react-virtual';
import { ArrowDown } from 'lucide-react';
import { type KeyboardEvent, type ReactNode, useCallback, useLayoutEffect, useMemo, useRef, useState } from 'react';
import { Button } from '../ui/button.js';
import { RowContext } from './detail.js';
import { EntryRow, type RowPowers } from './entry.row.js';
import type { Row } from './rows.js';

const LIKELY_HEIGHT = 44;
const NEAR_END_PX = 32;
const SETTLE_MS = 400;

interface PaneProps extends RowPowers {
  rows: Row[];
  startsAtEnd: boolean;
}

/** Only the rows in sight are on the page. It keeps to its end for as long as the reader is there. */
export function TimelinePane({ rows, startsAtEnd, ...powers }: PaneProps) {
  const pane = useRef<HTMLDivElement>(null);
  const [follows, setFollows] = useState(startsAtEnd);
  const [opened] = useState(() => new Set<string>());
  const last = useRef({ top: 0, resized: 0, steered: 0 });
  const list = useVirtualizer({
    count: rows.length,
    getScrollElement: () => pane.current,
    getItemKey: useCallback((index: number) => rows[index]?.[0] ?? index, [rows]),
    estimateSize: () => LIKELY_HEIGHT,
    overscan: 8,
    paddingEnd: 16,
  });
  // At the end there is no place to keep, and on a busy machine the correction would pass for the reader's scrolling.
  list.shouldAdjustScrollPositionOnItemSizeChange = follows ? () => false : undefined;
  const shown = list.getVirtualItems();
  const height = list.getTotalSize();

  function keepToEnd(element: HTMLElement): void {
    element.scrollTop = element.scrollHeight;
    last.current.top = element.scrollTop;
  }
  useLayoutEffect(() => {
    last.current.resized = performance.now();
    if (follows && pane.current) keepToEnd(pane.current);
  }, [follows, height, list.scrollRect?.height]);

  // The list also moves as its rows are measured, which must not be taken for the reader leaving the end.
  function onScroll(element: HTMLElement): void {
    const { scrollHeight, scrollTop, clientHeight } = element;
    const { top, resized, steered } = last.current;
    const now = performance.now();
    // A window that was tall enough for a moment, as it is to be printed, leaves the list at its very top.
    const isReaders = now - steered < SETTLE_MS || (scrollTop > 0 && now - resized > SETTLE_MS);
    last.current.top = scrollTop;
    if (scrollHeight - scrollTop - clientHeight < NEAR_END_PX) {
      if (scrollTop > top) setFollows(true);
    } else if (follows && scrollTop < top) {
      if (isReaders) setFollows(false);
      else keepToEnd(element);
    }
  }
  const steer = (): void => void (last.current.steered = performance.now());

  // The browser's own jump aims at where the end was before the rows there were measured.
  function onKeyDown(event: KeyboardEvent): void {
    steer();
    if (event.target !== pane.current || (event.key !== 'Home' && event.key !== 'End')) return;
    event.preventDefault();
    setFollows(event.key === 'End');
    pane.current.scrollTop = event.key === 'End' ? pane.current.scrollHeight : 0;
  }

  const stay = useCallback(() => setFollows(false), []);
  const isEndInSight = (list.range?.endIndex ?? Infinity) >= rows.length - 1;
  return (
    <div className="relative">
      <div
        ref={pane}
        role="group"
        aria-label="Timeline"
        tabIndex={0}
        onScroll={({ currentTarget }) => onScroll(currentTarget)}
        onKeyDown={onKeyDown}
        onWheel={steer}
        onTouchMove={steer}
        onPointerDown={steer}
        className="relative max-h-[max(22rem,100dvh-20rem)] min-h-32 overflow-y-auto -outline-offset-2 [overflow-anchor:none]"
      >
        <div style={{ height }} className="relative overflow-clip">
          <ol className="absolute inset-x-0 pr-2 pl-4" style={{ top: shown[0]?.start ?? 0 }}>
            {shown.map(({ index }) => {
              const [key, entry] = rows[index] ?? [];
              if (!key || !entry) return null;
              return (
                <li
                  key={key}
                  ref={list.measureElement}
                  data-index={index}
                  aria-posinset={index + 1}
                  aria-setsize={rows.length}
                >
                  <Remembered row={key} opened={opened} onOpen={stay}>
                    <EntryRow entry={entry} continues={rows[index - 1]?.[1].agent === entry.agent} {...powers} />
                  </Remembered>
                </li>
              );
            })}
          </ol>
        </div>
      </div>
      {!follows && !isEndInSight && (
        <Button icon={ArrowDown} onClick={() => setFollows(true)} className="absolute right-12 bottom-3 shadow-lg">
          Go to the latest
        </Button>
      )}
    </div>
  );
}

interface RememberedProps {
  row: string;
  opened: Set<string>;
  onOpen(): void;
  children: ReactNode;
}

function Remembered({ row, opened, onOpen, children }: RememberedProps) {
  const memory = useMemo(
    () => ({
      isOpen: (part: string) => opened.has(`${row} ${part}`),
      setOpen(part: string, isOpen: boolean) {
        if (!isOpen) return void opened.delete(`${row} ${part}`);
        opened.add(`${row} ${part}`);
        onOpen();
      },
    }),
    [row, opened, onOpen],
  );
  return <RowContext value={memory}>{children}</RowContext>;
}
