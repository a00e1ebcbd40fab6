import { Crown } from 'lucide-react';
import { Avatar } from '../ui/avatar.js';
import type { Seat } from './seats.js';
import { isResting, labelOf, LOOKS } from './states.js';

/** In a larger team, those who rest share a line. */
const MOST_ROWS = 6;

/** Markdown's marks are noise in a line or two. */
const plain = (text: string): string => text.replace(/^#+ |\*\*|`/gm, '').trim();

function Words({ seat }: { seat: Seat }) {
  const text = plain(seat.text);
  if (seat.state === 'speaking')
    return (
      // The newest words are at the bottom, and older ones leave by the top.
      <div className="mt-1 rounded-lg rounded-tl-sm bg-accent-soft px-2.5 py-1.5">
        <div className="flex h-10 flex-col-reverse overflow-hidden">
          <p className="mb-auto wrap-anywhere">{text}</p>
        </div>
      </div>
    );
  if (!text) return null;
  const bubble = { person: 'bg-warn-soft', consulting: 'bg-info-soft', failed: 'bg-bad-soft' }[seat.state as string];
  if (bubble)
    return (
      <div className={`mt-1 w-fit rounded-lg rounded-tl-sm px-2.5 py-1.5 ${bubble}`}>
        <p className="line-clamp-2 wrap-anywhere">{text}</p>
      </div>
    );
  return <p className={`truncate text-muted ${seat.state === 'tool' ? 'font-mono text-xs leading-5' : ''}`}>{text}</p>;
}

/** Each agent, with what it is doing and saying. */
export function Roster({ seats }: { seats: Seat[] }) {
  const folded = seats.length > MOST_ROWS ? seats.filter((seat) => isResting(seat) && !seat.isLeader) : [];
  return (
    <ul aria-label="Agents" className="min-w-0 space-y-3 p-4 text-sm @2xl:space-y-4 @2xl:p-5">
      {seats
        .filter((seat) => !folded.includes(seat))
        .map((seat) => {
          const { icon: Icon, ink } = LOOKS[seat.state];
          return (
            <li key={seat.name} className="flex gap-2.5">
              <Avatar name={seat.name} />
              <div className="min-w-0 flex-1">
                <div className="flex min-h-6 flex-wrap items-center gap-x-2">
                  <span className="truncate font-medium">{seat.name}</span>
                  {seat.isLeader && <Crown role="img" aria-label="Leader" className="-ml-0.5 size-3! text-warn" />}
                  <span className={`flex min-w-0 items-center gap-1 text-xs font-medium ${ink}`}>
                    {Icon && <Icon className="size-3.5!" />}
                    <span className="truncate">{labelOf(seat)}</span>
                  </span>
                  <span className="truncate text-xs text-muted max-sm:basis-full sm:ml-auto">
                    {[seat.job, seat.others > 0 && `${seat.others} more`].filter(Boolean).join(', and ')}
                  </span>
                </div>
                <Words seat={seat} />
              </div>
            </li>
          );
        })}
      {folded.length > 0 && (
        <li className="pl-8.5 text-xs text-muted">At rest: {folded.map(({ name }) => name).join(', ')}</li>
      )}
    </ul>
  );
}
