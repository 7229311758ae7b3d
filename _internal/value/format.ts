// The value codec's format. A message is a run of 32-bit words that any thread
// can decode alone: the caches on either side never change what is written.
//
// An odd word is a 31-bit integer (word >> 1). An even word has a tag in its
// low byte and a payload above it. Below, <x> is a nested value.
//
//   tag       payload       then
//   DOUBLE                  two words
//   LATIN1    length        four characters a word
//   ASCII                   length, four characters a word
//   UTF16                   length, two code units a word
//   KEY       length, hash  as LATIN1; the hash picks the reader's cache slot
//   BIGINT    1 if negative <hexadecimal digits>
//   CARGO                   index in the cargo of a long string
//   REFERENCE               number of an earlier object
//
// The rest are objects, numbered from 0 in the order that they start.
//
//   OBJECT                  (<key> <value>)* END
//   ARRAY                   length, <element>*
//   NUMBERS                 length, <number>*
//   SPARSE                  length, (<key> <value>)* END
//   MAP, SET                count, <item>* (a map's keys and values alternate)
//   DATE, BOXED             <primitive>
//   REGEXP                  <source> <flags>
//   ERROR                   <base> <name> <message> count <class>*
//                           (enumerable <key> <value>)* END
//   HANDLE                  <handle of a shared object>
//   PARTS                   <kind> <state> count, <item>* (see carried.ts)
//   FOREIGN                 index in the cargo
//   BUFFER                  link
//   VIEW      type          link <byte offset> <length, or -1 if it tracks>
//
// A VIEW or FOREIGN that is a Node Buffer has the NODE_BUFFER bit set.
//
// A link is the distance from itself to a store. Stores follow the value, since
// only then is it known which bytes of each ArrayBuffer the value can see:
//
//   number <origin> <index in the cargo>
//   number <origin> <-1> <size> <maximum size or -1> count (<at> <size> bytes)*
//
// The origin is subtracted from the offsets of the store's views.

export const UNDEFINED = 0;
export const NULL = 2;
export const FALSE = 4;
export const TRUE = 6;
export const DOUBLE = 8;
export const LATIN1 = 10;
export const ASCII = 12;
export const UTF16 = 14;
export const KEY = 16;
export const BIGINT = 18;
export const CARGO = 20;
export const REFERENCE = 22;
export const OBJECT = 24;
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
export const NUMBERS = 50;
export const END = 52;
export const PARTS = 54;

export const NODE_BUFFER = 1 << 16;

/** The longest string that is written as LATIN1 or KEY. */
export const SHORT_STRING = 40;

/** Bytes or characters from which data goes in the cargo, if there is one. */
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
