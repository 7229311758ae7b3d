export const newWords = (length = 4) => new Int32Array(new SharedArrayBuffer(length * 4));

/** Runs `body`, and answers whether it ended before its timeout. */
export function inTime(body) {
  try {
    body();
    return true;
  } catch (error) {
    if (error?.name !== "TimeoutError") throw error;
    return false;
  }
}
