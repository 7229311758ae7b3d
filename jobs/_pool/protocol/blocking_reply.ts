// The reply to `context.callSync`. A blocked worker can receive no message, so the host writes the
// reply into growable shared memory that came with the call:
//
//   SIGNAL | OUTCOME | encoded value ...

/** The word that the blocked worker waits on. */
export const SIGNAL = 0;
/** 0 until the value is whole, and then RETURNED or THREW. */
export const OUTCOME = 1;
/** Where the encoded value starts. */
export const VALUE = 2;

export const RETURNED = 1;
export const THREW = 2;

/** The size of a new reply buffer, and the step by which it grows. */
export const PAGE_BYTES = 1 << 16;
export const MAX_BYTES = 1 << 30;
