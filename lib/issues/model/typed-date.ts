// Dates as people type them. `Date.parse` would guess, and read `01/02/2027` as January and `soon 1` as 2001.

const MONTHS = 'january february march april may june july august september october november december'.split(' ');

/** Any day, and then `9:00`, `T09:00:00Z` or `09:00 UTC` if there is a time. */
const DAY_AND_TIME = /^(.+?)(?:[T ](\d\d?)(:[\d:.]+) ?(Z|UTC|GMT|[+-][\d:]+)?)?$/i;

/** JavaScript reads 30 February as a day in March. */
export const isDay = (day: string): boolean =>
  /^\d{4}-\d\d-\d\d$/.test(day) && !!new Date(day).toJSON()?.startsWith(day);

function dayFrom(year = '', month = '', day = ''): string {
  const named = month.length < 3 ? 0 : MONTHS.findIndex((name) => name.startsWith(month.toLowerCase())) + 1;
  return [year, String(named || month).padStart(2, '0'), day.replace(/(st|nd|rd|th)$/i, '').padStart(2, '0')].join('-');
}

/** `2027/3/1`, `March 1, 2027` or `25.12.2027 9:00 UTC` in ISO form. Undefined unless it names exactly one day. */
export function isoDate(text: string): string | undefined {
  const [, date = '', hour, rest, zone = ''] = DAY_AND_TIME.exec(text) ?? [];
  const parts = /^(\d{4})(\d\d)(\d\d)$/.exec(date)?.slice(1) ?? date.match(/[^\s,./-]+/g) ?? [];
  const [a, b, c] = parts;
  const days = new Set([dayFrom(a, b, c), dayFrom(c, a, b), dayFrom(c, b, a)].filter(isDay));
  if (parts.length !== 3 || days.size !== 1) return undefined;
  const time = hour ? `T${hour.padStart(2, '0')}${rest}${zone.replace(/UTC|GMT/i, 'Z')}` : '';
  return [...days][0] + time;
}
