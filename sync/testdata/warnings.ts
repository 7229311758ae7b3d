import process from "node:process";

/** The warnings that `body` gives. */
export function collectWarnings(body: () => void): string[] {
  const warnings: string[] = [];
  const { emitWarning } = process;
  process.emitWarning = (message) => void warnings.push(String(message));
  try {
    body();
  } finally {
    process.emitWarning = emitWarning;
  }
  return warnings;
}
