// The value codec's format. A message is a run of 32-bit words that any thread
// can decode alone, whatever either side has cached.
//
// An odd word is a 31-bit integer (word >> 1). An even word has a tag in its
// low seven bits and a payload above it. Below, <x> is a nested value.
//
//   tag       payload       then
//   DOUBLE                  two words
//   LATIN1    length        four characters a word
//   BYTES                   length, four characters a word
//   UTF16                   length, two code units a word
//   KEY       length, hash  as LATIN1; the hash picks the reader's cache slot
//   SLICE     length        (the next characters of the present batch)
//   BATCH                   link, then the batch before this one, if any; a SLICE follows
//   BIGINT    1 if negative <hexadecimal digits>
//   CARGO                   index in the cargo of a long string
//   REFERENCE               distance back to an object, which has the REFERENCED bit set
//
// A batch is many short strings joined into one, which both sides convert with one call. Its text
// is only known at its end, so it stands at the start of the next batch, or after the value.
//
// The rest are objects. A slot is a place in the table of shapes: see shapes.ts.
//
//   SHAPE     slot, count   <key>* <value>*
//   RECORD    slot          <value>* (with the keys of the last SHAPE in that slot)
//   TABLE                   (<key> <value>)* END
//   ARRAY                   length, <element>*
//   INTEGERS                length, one word each
//   DOUBLES                 length, two words each
//   SPARSE                  length, (<key> <value>)* END
//   MAP, SET                count, <item>* (a map's keys and values alternate)
//   DATE, BOXED             <primitive>
//   REGEXP                  <source> <flags>
//   ERROR                   <base> <name> <message> count <class>*
//                           (enumerable <key> <value>)* END
//   HANDLE                  <handle of a shared object>
//   PARTS                   <kind> <state> count, <item>* (see carried.ts)
//   FOREIGN                 index in the cargo
//   NATIVE                  <size> pad bytes (a whole message from Bun's serializer)
//   BUFFER                  link
//   VIEW      type          link <byte offset> <length, or -1 if it tracks>
//
// A VIEW or FOREIGN that is a Node Buffer has the NODE_BUFFER bit set.
//
// A link is the distance from itself to a batch or a store. Stores come last, since
// only then is it known which bytes of each ArrayBuffer the value can see:
//
//   number <origin> <index in the cargo>
//   number <origin> <-1> <size> <maximum size or -1> count (<at> <size> pad bytes)*
//
// The origin is subtracted from the offsets of the store's views. A pad is one or two words, each of
// which holds their number, and puts the bytes at a multiple of eight from the message's start.

export const UNDEFINED = 0;
export const NULL = 2;
export const FALSE = 4;
export const TRUE = 6;
export const DOUBLE = 8;
export const LATIN1 = 10;
export const BYTES = 12;
export const UTF16 = 14;
export const KEY = 16;
export const BIGINT = 18;
export const CARGO = 20;
export const REFERENCE = 22;
export const TABLE = 24;
export const ARRAY = 26;
export const SPARSE = 28;
export const MAP = 30;
export const SET = 32;
export const DATE = 34;
export const BOXED = 36;
export const REGEXP = 38;
export const ERROR = 40;
export const HANDLE = 42;
export const FOREIGN = 44;
export const BUFFER = 46;
export const VIEW = 48;
export const DOUBLES = 50;
export const END = 52;
export const PARTS = 54;
export const INTEGERS = 56;
export const SHAPE = 58;
export const RECORD = 60;
export const SLICE = 62;
export const BATCH = 64;
export const NATIVE = 66;

export const TAG = 0x7f;
export const REFERENCED = 0x80;
export const NODE_BUFFER = 1 << 16;

/** The longest string that is written as LATIN1 or KEY. */
export const SHORT_STRING = 40;

/** A power of two, up to 65,536. */
export const SHAPE_SLOTS = 1024;
/** An object with more keys than this is probably a table of data, and is written as one. */
export const MAX_SHAPE_KEYS = 64;

/** Fewer bytes or characters than this never go in the cargo. */
export const LARGE = 32 * 1024;

/** How deep objects may nest. Both sides recurse, on stacks as small as 1 MB. */
export const MAX_DEPTH = 1000;

/** A VIEW's type is its index here. */
export const VIEW_TYPES: readonly string[] = [
  "Uint8Array",
  "Int8Array",
  "Uint8ClampedArray",
  "Int16Array",
  "Uint16Array",
  "Int32Array",
  "Uint32Array",
  "Float16Array",
  "Float32Array",
  "Float64Array",
  "BigInt64Array",
  "BigUint64Array",
  "DataView",
];
