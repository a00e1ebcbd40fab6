import { count } from '../ui/format.js';

export const DAY = 86_400;

export const UNITS = [
  { name: 'day', seconds: DAY },
  { name: 'hour', seconds: 3600 },
  { name: 'minute', seconds: 60 },
  { name: 'second', seconds: 1 },
] as const;

/** The largest unit that states it exactly. */
export const unitOf = (seconds: number) => UNITS.find((unit) => seconds % unit.seconds === 0) ?? UNITS[3];

export function span(seconds: number): string {
  const unit = unitOf(seconds);
  return count(seconds / unit.seconds, unit.name);
}

export function roughly(seconds: number): string {
  const unit = UNITS.find((each) => seconds >= each.seconds * 0.98);
  return !unit || unit.seconds === 1 ? 'under a minute' : count(Math.round(seconds / unit.seconds), unit.name);
}

export const secondsUntil = (at: string): number => (Date.parse(at) - Date.now()) / 1000;

export function fromNow(at: string): string {
  const seconds = secondsUntil(at);
  return seconds > 0 ? `in ${roughly(seconds)}` : `${roughly(-seconds)} ago`;
}
