/** A rule that names times, as `cron()` from `@bobbin/kit/jobs/cron` makes it. */
export interface Recurrence {
  /** Its first time that is later than `after`, or `undefined` if none is left. */
  next(after: Date): Date | undefined;
}
