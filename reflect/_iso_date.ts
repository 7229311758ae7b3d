/** The day, the time if there is one, and whatever follows it. */
const ISO_DATE =
  /^(\d{4}|[+-]\d{6})-(\d\d)-(\d\d)(?:[Tt ](\d\d):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?(\D.*))?$/;

/**
 * Postgres gives an old zone's seconds too. Go follows the offset with the zone's name, and then
 * with a reading of its monotonic clock.
 */
const ZONE =
  /^ ?(?:[Zz]|UTC|GMT|([+-])([01]\d|2[0-3])(?::?([0-5]\d)(?::([0-5]\d))?)?(?: (?:[A-Za-z]{3,5}|[+-]\d{2,4}))?(?: m=[+-][\d.]+)?)$/;

/** What `toISOString` writes from the year 1000 on, which is worth reading without `Date.parse`. */
const WRITTEN = /^[1-9]\d{3}-(?:0[1-9]|1[0-2])-\d\dT(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d\.\d{3}Z$/;

/**
 * Reads an ISO 8601 day, as midnight UTC, or a time with its zone, less any decimals past the
 * third. `Date.parse` alone would guess at other forms, and turn 30 February into March.
 */
export function parseIsoDate(text: string): Date | undefined {
  if (WRITTEN.test(text)) return readWritten(text);
  const parts = ISO_DATE.exec(text);
  if (parts === null) return undefined;
  const [, year, month, day, hour = "00", minute = "00", second = "00", part = ""] = parts;
  const zone = ZONE.exec(parts[8] ?? "Z");
  if (zone === null || Number(day) > daysIn(Number(year), Number(month))) return undefined;
  const [, sign = "+", hours = "00", minutes = "00", seconds = "0"] = zone;
  const time = `${hour}:${minute}:${second}.${part.slice(0, 3).padEnd(3, "0")}`;
  const instant = Date.parse(`${year}-${month}-${day}T${time}${sign}${hours}:${minutes}`);
  const date = new Date(instant - Number(sign + seconds) * 1000);
  return Number.isNaN(date.getTime()) ? undefined : date;
}

function readWritten(text: string): Date | undefined {
  const year = pair(text, 0) * 100 + pair(text, 2);
  const month = pair(text, 5);
  const day = pair(text, 8);
  if (day < 1 || day > daysIn(year, month)) return undefined;
  const seconds = pair(text, 11) * 3600 + pair(text, 14) * 60 + pair(text, 17);
  const milliseconds = pair(text, 20) * 10 + text.charCodeAt(22) - 0x30;
  return new Date(Date.UTC(year, month - 1, day) + seconds * 1000 + milliseconds);
}

/** The number that two digits make. */
function pair(text: string, at: number): number {
  return (text.charCodeAt(at) - 0x30) * 10 + text.charCodeAt(at + 1) - 0x30;
}

function daysIn(year: number, month: number): number {
  if (month !== 2) return month === 4 || month === 6 || month === 9 || month === 11 ? 30 : 31;
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
}
