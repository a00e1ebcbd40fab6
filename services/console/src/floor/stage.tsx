import { Crown } from 'lucide-react';
import { Avatar } from '../ui/avatar.js';
import './floor.css';
import type { Line, Seat } from './seats.js';
import { isResting, LOOKS } from './states.js';

interface Point {
  x: number;
  y: number;
}

const [WIDTH, HEIGHT] = [360, 250];
const CENTRE = { x: WIDTH / 2, y: HEIGHT / 2 };
/** With more seats than this there is no room for names, which the roster has anyway. */
const MOST_NAMED = 9;

export const LINES = {
  consult: {
    label: 'Consults',
    ink: 'text-info',
    stroke: { strokeWidth: 2, strokeDasharray: '1 5', className: 'floor-flow' },
  },
  handoff: { label: 'Hands a subtask to', ink: 'text-accent', stroke: { strokeWidth: 1.25 } },
};

/** Round the table, from its head. Two sit at its ends. */
function placeOf(at: number, count: number): Point {
  const isCrowded = count > MOST_NAMED;
  const angle = (2 * Math.PI * at) / count - (count === 2 ? Math.PI : Math.PI / 2);
  return {
    x: CENTRE.x + (isCrowded ? 150 : 130) * Math.cos(angle),
    y: CENTRE.y + (isCrowded ? 100 : 76) * Math.sin(angle),
  };
}

function towards(from: Point, to: Point, length: number): Point {
  const share = length / Math.hypot(to.x - from.x, to.y - from.y);
  return { x: from.x + (to.x - from.x) * share, y: from.y + (to.y - from.y) * share };
}

/** It bows towards the middle and to its own right, so that two lines between one pair stay apart. */
function Arrow({ from, to, kind, gap }: { from: Point; to: Point; kind: Line['kind']; gap: number }) {
  const side = kind === 'consult' ? 0.08 : -0.02;
  const bend = {
    x: (from.x + to.x) * 0.42 + CENTRE.x * 0.16 - (to.y - from.y) * side,
    y: (from.y + to.y) * 0.42 + CENTRE.y * 0.16 + (to.x - from.x) * side,
  };
  const [start, end] = [towards(from, bend, gap), towards(to, bend, gap + 2)];
  const angle = (Math.atan2(to.y - bend.y, to.x - bend.x) * 180) / Math.PI;
  return (
    <g className={LINES[kind].ink}>
      <path d={`M${start.x} ${start.y}Q${bend.x} ${bend.y} ${end.x} ${end.y}`} {...LINES[kind].stroke} />
      <path d="M-6 -3.5L0 0L-6 3.5Z" fill="currentColor" transform={`translate(${end.x} ${end.y}) rotate(${angle})`} />
    </g>
  );
}

function Figure({ seat, place, isSmall }: { seat: Seat; place: Point; isSmall: boolean }) {
  const { icon: Icon, ink, isActive } = LOOKS[seat.state];
  const rests = isResting(seat);
  return (
    <div
      className={`absolute -translate-1/2 ${ink}`}
      style={{ left: `${(place.x / WIDTH) * 100}%`, top: `${(place.y / HEIGHT) * 100}%` }}
      title={seat.name}
    >
      {!rests && (
        <span className={`absolute -inset-1.5 rounded-full bg-current opacity-15 ${isActive ? 'floor-halo' : ''}`} />
      )}
      <span
        className={`relative block rounded-full border-2 bg-surface p-0.5 transition-colors ${rests ? 'border-line' : 'border-current'} ${isSmall ? '' : '*:size-9 *:text-base'}`}
      >
        <Avatar name={seat.name} />
      </span>
      {Icon && (
        <span
          className={`absolute -right-1.5 -bottom-1 grid place-items-center rounded-full border bg-surface shadow-xs ${isSmall ? 'size-4' : 'size-5'}`}
        >
          <Icon className="size-3! stroke-[2.25]!" />
        </span>
      )}
      {(!isSmall || seat.isLeader) && (
        <span
          className={`absolute left-1/2 flex -translate-x-1/2 items-center gap-1 text-xs font-medium ${isSmall ? '' : 'rounded-full border bg-surface px-2 py-px shadow-xs'} ${rests ? 'text-muted' : 'text-ink'} ${place.y < CENTRE.y - 1 ? 'bottom-full mb-1.5' : 'top-full mt-1.5'}`}
        >
          {seat.isLeader && <Crown className="size-3! text-warn" />}
          {!isSmall && <span className="max-w-20 truncate">{seat.name}</span>}
        </span>
      )}
    </div>
  );
}

/** The team round its table. A screen reader is told the lines, and has the rest from the roster. */
export function Stage({ seats, lines }: { seats: Seat[]; lines: Line[] }) {
  const isSmall = seats.length > MOST_NAMED;
  const places = new Map(seats.map(({ name }, at) => [name, placeOf(at, seats.length)]));
  const told = lines.map(({ kind, from, to }) => `${from} ${LINES[kind].label.toLowerCase()} ${to}.`).join(' ');
  return (
    <div
      role="img"
      aria-label={told || 'Nobody is consulting, and no subtask is handed out.'}
      className="relative mx-auto aspect-36/25 w-full max-w-96"
    >
      <div className="floor-ground absolute inset-0" />
      <svg
        viewBox={`0 0 ${WIDTH} ${HEIGHT}`}
        fill="none"
        stroke="currentColor"
        strokeLinecap="round"
        strokeLinejoin="round"
        className="absolute inset-0 size-full"
      >
        <ellipse
          cx={CENTRE.x}
          cy={CENTRE.y}
          rx={isSmall ? 150 : 130}
          ry={isSmall ? 100 : 76}
          className="fill-surface stroke-line-strong"
        />
        <ellipse
          cx={CENTRE.x}
          cy={CENTRE.y}
          rx={isSmall ? 120 : 96}
          ry={isSmall ? 72 : 46}
          className="fill-sunken/60 stroke-line"
        />
        {lines.map(({ kind, from, to }) => (
          <Arrow
            key={`${kind} ${from} ${to}`}
            kind={kind}
            from={places.get(from) ?? CENTRE}
            to={places.get(to) ?? CENTRE}
            gap={isSmall ? 18 : 29}
          />
        ))}
      </svg>
      {seats.map((seat) => (
        <Figure key={seat.name} seat={seat} place={places.get(seat.name) ?? CENTRE} isSmall={isSmall} />
      ))}
    </div>
  );
}
