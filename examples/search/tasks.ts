import { expose } from "@bobbin/kit/jobs/expose";

export const tasks = expose({
  /** The lines that match, with their numbers. */
  find({ pattern, text }: { pattern: RegExp; text: string }): { number: number; line: string }[] {
    return text.split(/\r\n?|\n/).flatMap((line, index) =>
      pattern.test(line) ? { number: index + 1, line } : []
    );
  },
});
