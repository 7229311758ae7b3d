// An allocator whose whole state is inside its region, so that any thread
// holding the caller's lock can use it. Indexes are into `words`.
//
//   start + END      index past the last word in use by the heap
//   start + BITMAP   one bit for each size class that has a free block
//   start + LISTS    the first free block of each class, or NONE
//   start + BLOCKS   blocks, back to back, then the tag of an empty, used block
//
//   used block   tag, the caller's words
//   free block   tag, next, previous, ..., size
//   tag          size << 2 | AFTER_FREE | FREE
//
// Sizes are in words and include the tag. No two free blocks are neighbours.

/** Four classes for each power of two from 2^2 to 2^29. */
const CLASSES = 112;
const END = 0;
const BITMAP = 1;
const LISTS = 5;
const BLOCKS = 117;

const FREE = 1;
const AFTER_FREE = 2;
const NEXT = 1;
const PREVIOUS = 2;
const NONE = 0;
const MIN_BLOCK = 4;
const MAX_REGION = 2 ** 30;

/** A region of `HEAP_OVERHEAD + n` words fits one allocation of `n >= 3`. */
export const HEAP_OVERHEAD = 119;

/** Makes the words from `start` up to `end` an empty heap. */
export function initHeap(words: Int32Array, start: number, end: number): void {
  checkEnd(words, start, start + BLOCKS + 1, end);
  words.fill(0, start, start + BLOCKS + 1);
  words[start + END] = start + BLOCKS + 1;
  growHeap(words, start, end);
}

/**
 * Returns the index of `length` words, not cleared, or -1 if no free block is
 * large enough. It takes constant time, except that it searches one list before
 * giving up.
 */
export function allocate(
  words: Int32Array,
  start: number,
  length: number,
): number {
  if (!Number.isInteger(length) || length < 0) {
    throw new RangeError(
      `Cannot allocate: length must be a non-negative integer, received ${length}`,
    );
  }
  if (length >= MAX_REGION - 1) return -1;
  const size = blockSize(length);
  const block = findBlock(words, start, size);
  if (block === NONE) return -1;
  const found = words[block]! >>> 2;
  unlink(words, start, block);
  if (found - size >= MIN_BLOCK) {
    words[block] = size << 2;
    link(words, start, block + size, found - size);
  } else {
    words[block] = found << 2;
    words[block + found]! &= ~AFTER_FREE;
  }
  return block + 1;
}

/** Gives back what {@linkcode allocate} returned, in constant time. */
export function free(words: Int32Array, start: number, at: number): void {
  let block = at - 1;
  const tag = words[block]!;
  let size = tag >>> 2;
  if (
    block < start + BLOCKS || block + size >= words[start + END]! ||
    size < MIN_BLOCK || (tag & FREE) !== 0
  ) {
    throw new RangeError(`Cannot free: index ${at} is not allocated`);
  }
  const next = words[block + size]!;
  if ((next & FREE) !== 0) {
    unlink(words, start, block + size);
    size += next >>> 2;
  }
  if ((tag & AFTER_FREE) !== 0) {
    // The tag ends up inside a larger block, where it must not look used.
    words[block] = 0;
    const before = words[block - 1]!;
    block -= before;
    size += before;
    unlink(words, start, block);
  }
  link(words, start, block, size);
}

/** Extends the heap up to `newEnd`. No allocation moves. */
export function growHeap(
  words: Int32Array,
  start: number,
  newEnd: number,
): void {
  const end = words[start + END]!;
  checkEnd(words, start, end, newEnd);
  let block = end - 1;
  if ((words[block]! & AFTER_FREE) !== 0) {
    block -= words[block - 1]!;
    unlink(words, start, block);
  } else if (newEnd - end < MIN_BLOCK) {
    // Too few words for a block; the next growth takes them in.
    return;
  }
  words[start + END] = newEnd;
  words[newEnd - 1] = 0;
  link(words, start, block, newEnd - 1 - block);
}

/** The words that an allocation of `length` takes at least, its tag included. */
export function blockSize(length: number): number {
  return Math.max(length + 1, MIN_BLOCK);
}

/**
 * Makes the words up to `end` a heap in which just the `live` allocations are in use, however a
 * thread left it that stopped inside one of these functions, this one included.
 */
export function rebuildHeap(
  words: Int32Array,
  start: number,
  end: number,
  live: readonly number[],
): void {
  words.fill(0, start, start + BLOCKS);
  let next = start + BLOCKS;
  for (const at of Int32Array.from(live).sort()) {
    const block = at - 1;
    words[block]! &= ~AFTER_FREE;
    if (block > next) link(words, start, next, block - next);
    next = block + (words[block]! >>> 2);
  }
  words[next] = 0;
  words[start + END] = next + 1;
  growHeap(words, start, end);
}

function checkEnd(
  words: Int32Array,
  start: number,
  least: number,
  end: number,
): void {
  const most = Math.min(words.length, start + MAX_REGION);
  if (Number.isInteger(end) && end >= least && end <= most) return;
  throw new RangeError(
    `Cannot size heap: end must be from ${least} to ${most}, received ${end}`,
  );
}

function classOf(size: number): number {
  const shift = 29 - Math.clz32(size);
  return shift * 4 + ((size >> shift) & 3);
}

function findBlock(words: Int32Array, start: number, size: number): number {
  const own = classOf(size);
  let block = words[start + LISTS + own]!;
  if (block !== NONE && words[block]! >>> 2 >= size) return block;
  // Any block of a higher class is large enough.
  for (let from = own + 1; from < CLASSES; from = (from | 31) + 1) {
    const bits = words[start + BITMAP + (from >> 5)]! >>> (from & 31);
    if (bits === 0) continue;
    return words[start + LISTS + from + 31 - Math.clz32(bits & -bits)]!;
  }
  while (block !== NONE && words[block]! >>> 2 < size) {
    block = words[block + NEXT]!;
  }
  return block;
}

/** Makes a free block and puts it first in its list. */
function link(
  words: Int32Array,
  start: number,
  block: number,
  size: number,
): void {
  const list = classOf(size);
  const first = words[start + LISTS + list]!;
  words[block] = (size << 2) | FREE;
  words[block + NEXT] = first;
  words[block + PREVIOUS] = NONE;
  words[block + size - 1] = size;
  words[block + size]! |= AFTER_FREE;
  if (first !== NONE) words[first + PREVIOUS] = block;
  words[start + LISTS + list] = block;
  words[start + BITMAP + (list >> 5)]! |= 1 << (list & 31);
}

function unlink(words: Int32Array, start: number, block: number): void {
  const next = words[block + NEXT]!;
  const previous = words[block + PREVIOUS]!;
  if (next !== NONE) words[next + PREVIOUS] = previous;
  if (previous !== NONE) {
    words[previous + NEXT] = next;
    return;
  }
  const list = classOf(words[block]! >>> 2);
  words[start + LISTS + list] = next;
  if (next === NONE) {
    words[start + BITMAP + (list >> 5)]! &= ~(1 << (list & 31));
  }
}
