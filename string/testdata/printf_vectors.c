// Writes what the C library's printf answers, as the vectors of sprintf_test.ts:
//
//   cc -w printf_vectors.c -lm -o /tmp/printf_vectors && /tmp/printf_vectors > printf.json
//
// A case is [format, type, value, expected]. A double is given by its bits. An argument sets the
// number of random cases of each type.
#include <float.h>
#include <gnu/libc-version.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(list) (sizeof list / sizeof *list)
#define PICK(list) list[draw() % COUNT(list)]

static char format[64], out[4096];
static const char *comma = "";

static uint64_t draw(void) {
  static uint64_t state = 6;
  state = state * 6364136223846793005u + 1442695040888963407u;
  return state ^ state >> 32;
}

static void emit(const char *type, const char *value) {
  printf("%s\n[\"%s\",\"%s\",\"%s\",\"%s\"]", comma, format, type, value, out);
  comma = ",";
}

static void emit_double(double value) {
  char text[32];
  unsigned long long bits;
  memcpy(&bits, &value, 8);
  sprintf(text, "%016llx", bits);
  snprintf(out, sizeof out, format, value);
  emit("double", text);
}

static void draw_format(const char *flags, const char *length, const char *letters) {
  char *end = format;
  *end++ = '%';
  for (; *flags; flags++) if (draw() % 4 == 0) *end++ = *flags;
  if (draw() % 2) end += sprintf(end, "%d", (int)(1 + draw() % 24));
  if (draw() % 3) end += sprintf(end, ".%d", (int)(draw() % (draw() % 2 ? 4 : 24)));
  sprintf(end, "%s%c", length, letters[draw() % strlen(letters)]);
}

int main(int argc, char **argv) {
  const double edges[] = {0, -0.0, 0.5, 1.5, 2.5, 0.125, 0.375, 1.005, 0.1, 9.5, 99.95, 999999.5,
    1e5, 1e6, 0.0001, 0.00009999995, 1e21, 1e22, 1e23, 4503599627370495.5, 0x1.08p0, 0x1.18p0,
    0x1.fffp0, DBL_MAX, DBL_MIN, 5e-324, 0x0.8p-1022, INFINITY, -INFINITY, NAN};
  const char *forms[] = {"%f", "%.0f", "%#.0f", "%.2f", "%+012.1F", "%e", "%.0e", "%.15E", "%g",
    "%.0g", "%#.3g", "%.17g", "%a", "%.0a", "%#.1A", "%020.15a"};
  const char *deep[] = {"%.1100f", "%.800e", "%.1200g"}, *words[] = {"", "a", "bobbin", "two words"};
  const char *narrow[] = {"", "", "", "h", "hh"}, *wide[] = {"l", "ll", "j", "z", "t"};
  const long long limits[] = {0, 1, -1, INT32_MAX, INT32_MIN, INT64_MAX, INT64_MIN};
  char text[32];

  printf("{\"source\":\"glibc %s, by printf_vectors.c\",\"cases\":[", gnu_get_libc_version());
  for (size_t i = 0; i < COUNT(edges) * COUNT(forms); i++) {
    strcpy(format, forms[i % COUNT(forms)]);
    emit_double(edges[i / COUNT(forms)]);
  }
  for (size_t i = 0; i < COUNT(deep); i++) {
    strcpy(format, deep[i]);
    emit_double(5e-324);
    emit_double(0.1);
  }
  for (int left = argc > 1 ? atoi(argv[1]) : 250; left > 0; left--) {
    double any, sign = draw() % 2 ? 1 : -1;
    uint64_t bits = draw();
    memcpy(&any, &bits, 8);
    double tie = ldexp(draw() % 4096, -(int)(draw() % 12));
    double decimal = (draw() % 100000) / pow(10, (int)(draw() % 16) - 4);
    const double doubles[] = {isnan(any) ? NAN : any, sign * tie, sign * decimal};
    for (size_t i = 0; i < COUNT(doubles); i++) {
      draw_format("-+ #0", "", "ffFeEggGaA");
      emit_double(doubles[i]);
    }

    long long value = draw() % 4 ? (long long)draw() >> draw() % 64 : PICK(limits);
    draw_format("-+ #0", PICK(narrow), "ddiuoxXbB");
    snprintf(out, sizeof out, format, (int)value);
    sprintf(text, "%d", (int)value);
    emit("int", text);
    draw_format("-+ #0", PICK(wide), "ddiuoxXb");
    snprintf(out, sizeof out, format, value);
    sprintf(text, "%lld", value);
    emit("long", text);

    if (left % 5) continue;
    const char *word = PICK(words);
    draw_format("-", "", "s");
    snprintf(out, sizeof out, format, word);
    emit("string", word);
  }
  puts("\n]}");
}
