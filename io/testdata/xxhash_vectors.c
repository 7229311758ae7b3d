// Writes xxhash_vectors.txt with the reference library (Debian's libxxhash-dev):
//   cc xxhash_vectors.c -lxxhash -o vectors && ./vectors > xxhash_vectors.txt
// The input is a prefix of sampleBytes() in sample_bytes.ts.
#include <inttypes.h>
#include <stdio.h>
#include <xxhash.h>

#define SEED 0xF1E2D3C4B5A69788u
static uint8_t data[3000017];

static void row(size_t n) {
  printf("%zu %016" PRIx64 " %016" PRIx64 " %016" PRIx64 " %016" PRIx64 "\n", n,
         XXH64(data, n, 0), XXH64(data, n, SEED), XXH3_64bits(data, n),
         XXH3_64bits_withSeed(data, n, SEED));
}

int main(void) {
  uint32_t state = 1;
  for (size_t i = 0; i < sizeof data; i++) {
    state = state * 1664525 + 1013904223;
    data[i] = state >> 24;
  }
  puts("length xxh64 xxh64-seeded xxh3 xxh3-seeded");
  for (size_t n = 0; n <= 2200; n++) row(n);
  const int near[] = {-65, -64, -33, -1, 0, 1, 31, 32, 63, 64, 65, 240, 1025};
  for (size_t n = 4096; n <= 1 << 20; n *= 2) {
    for (size_t i = 0; i < sizeof near / sizeof *near; i++) row(n + near[i]);
  }
  row(sizeof data);
}
