// The two streams of unsigned 32-bit words behind RandomSource.

const POOL_WORDS = 256;

/** Web Crypto costs far more per call than per byte, so words are fetched in batches. */
let pool: Uint32Array<ArrayBuffer> | undefined;
let unread = 0;

/** The next word from Web Crypto. */
export function cryptoWord(): number {
  if (unread === 0) {
    crypto.getRandomValues(pool ??= new Uint32Array(POOL_WORDS));
    unread = POOL_WORDS;
  }
  return pool![--unread]!;
}

/** Output number `index`, from 1, of Steele, Lea and Flood's SplitMix64. */
export function splitMix64(seed: bigint, index: bigint): bigint {
  let mixed = BigInt.asUintN(64, seed + index * 0x9e3779b97f4a7c15n);
  mixed = BigInt.asUintN(64, (mixed ^ mixed >> 30n) * 0xbf58476d1ce4e5b9n);
  mixed = BigInt.asUintN(64, (mixed ^ mixed >> 27n) * 0x94d049bb133111ebn);
  return mixed ^ mixed >> 31n;
}

function rotate(word: number, bits: number): number {
  return word << bits | word >>> 32 - bits;
}

/** Blackman and Vigna's xoshiro128**, over four words of state that are not all zero. */
export function xoshiro128(state: Int32Array): () => number {
  return () => {
    const a = state[0]!, b = state[1]!, c = state[2]! ^ a, d = state[3]! ^ b;
    state[0] = a ^ d;
    state[1] = b ^ c;
    state[2] = c ^ b << 9;
    state[3] = rotate(d, 11);
    return Math.imul(rotate(Math.imul(b, 5), 7), 9) >>> 0;
  };
}

/** The stream for a seed. Users keep seeds, so its values must never change. */
export function seededWords(seed: bigint): () => number {
  // SplitMix64 never gives one value twice running, so the state cannot be all zero.
  const words = [splitMix64(seed, 1n), splitMix64(seed, 2n)]
    .flatMap((half) => [Number(half & 0xffffffffn), Number(half >> 32n)]);
  return xoshiro128(Int32Array.from(words));
}
