const ISO_DATE =
  /^(\d{4}|[+-]\d{6})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(?:\.(\d{1,3})0*)?)?(Z|[+-]\d\d:\d\d))?$/;

/**
 * Reads an ISO 8601 day, as midnight UTC, or a time with its zone. `Date.parse` alone would guess
 * at other forms, and turn 30 February into March.
 */
export function parseIsoDate(text: string): Date | undefined {
  const parts = ISO_DATE.exec(text);
  if (parts === null) return undefined;
  const [, year, month, day, hour = "00", minute = "00", second = "00", part = "", zone = "Z"] =
    parts;
  if (Number(day) > daysIn(Number(year), Number(month))) return undefined;
  // What toISOString writes needs no rewriting.
  const exact = part.length === 3 && text.length === 24 && text[10] === "T"
    ? text
    : `${year}-${month}-${day}T${hour}:${minute}:${second}.${part.padEnd(3, "0")}${zone}`;
  const date = new Date(exact);
  return Number.isNaN(date.getTime()) ? undefined : date;
}

function daysIn(year: number, month: number): number {
  if (month !== 2) return month === 4 || month === 6 || month === 9 || month === 11 ? 30 : 31;
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
}
