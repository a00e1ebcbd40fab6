export const DAYS = ['Sunday', 'Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday'];

/** A schedule in the terms of its form. One that has no such terms is `custom`, and stays in `cron`. */
export interface Schedule {
  repeat: 'hour' | 'day' | 'weekday' | 'week' | 'month' | 'custom';
  /** As `HH:MM`. */
  time: string;
  weekday: string;
  day: string;
  cron: string;
}

const SIMPLE = /^([0-5]?\d) ([01]?\d|2[0-3]) (?:\* \* (\*|1-5|mon-fri|[0-6])|([1-9]|1\d|2[0-8]) \* \*)$/i;

export function scheduleOf(cron: string): Schedule {
  const usual = { time: '09:00', weekday: '1', day: '1', cron };
  if (cron === '0 * * * *') return { ...usual, repeat: 'hour' };
  const [, minute, hour, days = '', day] = SIMPLE.exec(cron) ?? [];
  if (!minute || !hour) return { ...usual, repeat: 'custom' };
  const timed = { ...usual, time: `${hour.padStart(2, '0')}:${minute.padStart(2, '0')}` };
  if (day) return { ...timed, repeat: 'month', day };
  if (days === '*') return { ...timed, repeat: 'day' };
  return days.includes('-') ? { ...timed, repeat: 'weekday' } : { ...timed, repeat: 'week', weekday: days };
}

export function cronOf({ repeat, time, weekday, day, cron }: Schedule): string {
  const at = time.split(':').map(Number).reverse().join(' ');
  return {
    hour: '0 * * * *',
    day: `${at} * * *`,
    weekday: `${at} * * 1-5`,
    week: `${at} * * ${weekday}`,
    month: `${at} ${day} * *`,
    custom: cron,
  }[repeat];
}

export function inWords(cron: string): string {
  const { repeat, time, weekday, day } = scheduleOf(cron);
  return {
    hour: 'Every hour',
    day: `Every day at ${time}`,
    weekday: `Monday to Friday at ${time}`,
    week: `Every ${DAYS[Number(weekday)] ?? ''} at ${time}`,
    month: `Day ${day} of each month at ${time}`,
    custom: cron,
  }[repeat];
}
