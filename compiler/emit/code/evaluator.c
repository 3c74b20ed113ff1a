#ifndef MKC_EVALUATOR_1
#define MKC_EVALUATOR_1
/* A formula can cancel away every digit of a float, or leave its range. So each step carries a bound on
   its error. The steps run in long double first, and if that bound is too large, in ever longer numbers. */
#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>

/* The register `to` gets a + b, a - b, a * b, the inverse of a ('i'), argument a ('x'), or the integer with the
   b digits from place a ('n'). '=' makes register a result b. Digits are in base 2^32, lowest first. */
struct mkc_step {
  char op;
  uint32_t to, a, b;
};

struct mkc_program {
  const struct mkc_step* steps;
  size_t length;
  size_t registers;
  const uint32_t* digits;
};

#define MKC_BASE 4294967296.0

struct mkc_short {
  long double value, error;
};

static inline long double mkc_abs(long double x) {
  return x < 0 ? -x : x;
}

/* Returns 0 if it cannot vouch for every result. */
static inline int mkc_run_short(const struct mkc_program* program, const long double* arguments,
                                struct mkc_short* registers, double* out) {
  const long double unit = LDBL_MANT_DIG >= 64 ? 1.1e-19 : 2.3e-16;
  for (const struct mkc_step* step = program->steps; step != program->steps + program->length; ++step) {
    struct mkc_short r = {0, 0};
    if (step->op == 'x') {
      r.value = arguments[step->a];
    } else if (step->op == 'n') {
      for (uint32_t i = step->b; i-- > 0;) r.value = r.value * MKC_BASE + program->digits[step->a + i];
      if (step->b > 1) r.error = step->b * unit * r.value;
    } else if (step->op == '=') {
      r = registers[step->a];
      if (r.error > 1e-13 * mkc_abs(r.value)) return 0;
      out[step->b] = (double)r.value;
      continue;
    } else {
      const struct mkc_short a = registers[step->a], b = registers[step->b];
      if (step->op == '*') {
        r.value = a.value * b.value;
        r.error = mkc_abs(a.value) * b.error + (mkc_abs(b.value) + b.error) * a.error;
      } else if (step->op == 'i') {
        if (mkc_abs(a.value) <= 2 * a.error) return 0;
        r.value = 1 / a.value;
        r.error = mkc_abs(r.value) * a.error / (mkc_abs(a.value) - a.error);
      } else {
        r.value = step->op == '+' ? a.value + b.value : a.value - b.value;
        r.error = a.error + b.error;
      }
      r.error += unit * mkc_abs(r.value);
    }
    /* Within these ranges, no product of two numbers can overflow or underflow. */
    if (!(mkc_abs(r.value) < 1e100 && r.error < 1e100)) return 0;
    if ((mkc_abs(r.value) > 0 && mkc_abs(r.value) < 1e-100) || (r.error > 0 && r.error < 1e-130)) return 0;
    registers[step->to] = r;
  }
  return 1;
}

/* A size: m * MKC_BASE^e, where m is 0 or lies in [1, MKC_BASE). */
struct mkc_size {
  double m;
  int64_t e;
};

static inline struct mkc_size mkc_size_of(double m, int64_t e) {
  struct mkc_size size = {m, e};
  for (; size.m >= MKC_BASE; ++size.e) size.m /= MKC_BASE;
  for (; size.m > 0 && size.m < 1; --size.e) size.m *= MKC_BASE;
  return size;
}

static inline struct mkc_size mkc_size_times(struct mkc_size a, struct mkc_size b) {
  return mkc_size_of(a.m * b.m, a.e + b.e);
}

static inline int mkc_size_less(struct mkc_size a, struct mkc_size b) {
  return a.m > 0 && b.m > 0 && a.e != b.e ? a.e < b.e : a.m < b.m;
}

static inline struct mkc_size mkc_size_plus(struct mkc_size a, struct mkc_size b) {
  if (mkc_size_less(a, b)) return mkc_size_plus(b, a);
  return mkc_size_of(a.m + (a.e == b.e ? b.m : b.m / MKC_BASE / (a.e - b.e > 1 ? MKC_BASE : 1)), a.e);
}

enum { mkc_known, mkc_too_short, mkc_undefined };

/* Within `error` of sign * (digits[0] + digits[1] * MKC_BASE + ...) * MKC_BASE^exponent. */
struct mkc_long {
  uint32_t* digits;
  int64_t length, exponent;
  int sign, state;
  struct mkc_size error;
};

struct mkc_room {
  int64_t precision; /* The most digits that a number keeps. */
  uint32_t* scratch;
  struct mkc_long one, guess, miss;
};

static inline uint32_t mkc_digit(const struct mkc_long* x, int64_t place) {
  return place >= x->exponent && place < x->exponent + x->length ? x->digits[place - x->exponent] : 0;
}

static inline struct mkc_size mkc_magnitude(const struct mkc_long* x) {
  const int64_t top = x->exponent + x->length - 1;
  const double rest = mkc_digit(x, top - 1) + mkc_digit(x, top - 2) / MKC_BASE;
  return mkc_size_of(mkc_digit(x, top) + rest / MKC_BASE, top);
}

/* Gives `to` the highest of these digits, and adds the rest to its error. */
static inline void mkc_set(struct mkc_long* to, const uint32_t* digits, int64_t length, int64_t exponent, int sign,
                           struct mkc_size error, const struct mkc_room* room) {
  int64_t first = 0;
  while (length > 0 && digits[length - 1] == 0) --length;
  while (first < length && digits[first] == 0) ++first;
  if (length - first > room->precision) {
    first = length - room->precision;
    error = mkc_size_plus(error, mkc_size_of(1, exponent + first));
  }
  for (int64_t i = first; i < length; ++i) to->digits[i - first] = digits[i];
  to->length = length - first;
  to->exponent = exponent + first;
  to->sign = sign;
  to->error = error;
}

/* `to` becomes x * MKC_BASE^exponent. */
static inline void mkc_set_float(struct mkc_long* to, long double x, int64_t exponent, const struct mkc_room* room) {
  uint32_t digits[6];
  long double rest = mkc_abs(x);
  for (; rest >= MKC_BASE; ++exponent) rest /= MKC_BASE;
  for (; rest > 0 && rest < 1; --exponent) rest *= MKC_BASE;
  for (int i = 6; i-- > 0; rest = (rest - digits[i]) * MKC_BASE) digits[i] = (uint32_t)rest;
  mkc_set(to, digits, 6, exponent - 5, x < 0 ? -1 : 1, mkc_size_of(0, 0), room);
}

/* `to` becomes a + sign * b. */
static inline void mkc_add(struct mkc_long* to, const struct mkc_long* a, int sign, const struct mkc_long* b,
                           const struct mkc_room* room) {
  const struct mkc_long *x = a->length > 0 ? a : b, *y = b->length > 0 ? b : a;
  const int64_t x_end = x->exponent + x->length, y_end = y->exponent + y->length;
  const int64_t end = 1 + (x_end > y_end ? x_end : y_end);
  int64_t low = x->exponent < y->exponent ? x->exponent : y->exponent, carry = 0;
  struct mkc_size error = mkc_size_plus(a->error, b->error);
  if (low < end - room->precision - 2) {
    low = end - room->precision - 2;
    error = mkc_size_plus(error, mkc_size_of(2, low));
  }
  for (int64_t place = low; place < end; ++place) {
    carry += a->sign * (int64_t)mkc_digit(a, place) + sign * b->sign * (int64_t)mkc_digit(b, place);
    room->scratch[place - low] = (uint32_t)carry;
    carry = (carry - room->scratch[place - low]) / (int64_t)MKC_BASE;
  }
  sign = carry < 0 ? -1 : 1;
  for (int64_t i = 0, borrow = 0; sign < 0 && i < end - low; ++i) {
    const uint32_t digit = room->scratch[i];
    room->scratch[i] = (uint32_t)(-borrow - digit);
    if (digit != 0) borrow = 1;
  }
  mkc_set(to, room->scratch, end - low, low, sign, error, room);
}

static inline void mkc_multiply(struct mkc_long* to, const struct mkc_long* a, const struct mkc_long* b,
                                const struct mkc_room* room) {
  const struct mkc_size error = mkc_size_plus(mkc_size_times(mkc_magnitude(a), b->error),
                                              mkc_size_times(mkc_size_plus(mkc_magnitude(b), b->error), a->error));
  for (int64_t j = 0; j < b->length; ++j) room->scratch[j] = 0;
  for (int64_t i = 0; i < a->length; ++i) {
    uint64_t carry = 0;
    for (int64_t j = 0; j < b->length; ++j, carry >>= 32) {
      carry += (uint64_t)a->digits[i] * b->digits[j] + room->scratch[i + j];
      room->scratch[i + j] = (uint32_t)carry;
    }
    room->scratch[i + b->length] = (uint32_t)carry;
  }
  mkc_set(to, room->scratch, a->length + b->length, a->exponent + b->exponent, a->sign * b->sign, error, room);
}

/* By Newton's method. If a * guess = 1 - miss, the inverse is within 2 |guess * miss| of the guess. */
static inline int mkc_invert(struct mkc_long* to, const struct mkc_long* a, struct mkc_room* room) {
  struct mkc_long *guess = &room->guess, *miss = &room->miss;
  struct mkc_size size = mkc_magnitude(a);
  if (a->length == 0) return a->error.m > 0 ? mkc_too_short : mkc_undefined;
  mkc_set_float(guess, a->sign / size.m, -size.e, room);
  for (int64_t good_digits = 1;; good_digits *= 2) {
    guess->error = mkc_size_of(0, 0);
    mkc_multiply(miss, a, guess, room);
    mkc_add(miss, &room->one, -1, miss, room);
    if (good_digits >= room->precision) break;
    mkc_multiply(miss, miss, guess, room);
    mkc_add(guess, guess, 1, miss, room);
  }
  size = mkc_size_plus(mkc_magnitude(miss), miss->error);
  if (!mkc_size_less(size, mkc_size_of(0.5, 0))) return mkc_too_short;
  size = mkc_size_times(mkc_size_times(size, mkc_size_of(2, 0)), mkc_magnitude(guess));
  mkc_set(to, guess->digits, guess->length, guess->exponent, guess->sign, size, room);
  return mkc_known;
}

/* Returns 0 if x is not yet known well enough. */
static inline int mkc_round(const struct mkc_long* x, double* out) {
  struct mkc_size size = mkc_magnitude(x);
  if (x->state == mkc_undefined) *out = NAN;
  if (x->state != mkc_known) return x->state == mkc_undefined;
  if (mkc_size_less(mkc_size_plus(size, x->error), mkc_size_of(1, -34))) {
    *out = 0;
    return 1;
  }
  if (mkc_size_less(size, mkc_size_times(x->error, mkc_size_of(1, 2)))) return 0;
  for (size.e = size.e > 40 ? 40 : size.e; size.e > 0; --size.e) size.m *= MKC_BASE;
  for (; size.e < 0; ++size.e) size.m /= MKC_BASE;
  *out = x->sign * size.m;
  return 1;
}

/* Returns 0 if some result needs more digits. `memory` has room for the registers and six more numbers. */
static inline int mkc_run_long(const struct mkc_program* program, const long double* arguments, int64_t precision,
                               struct mkc_long* registers, uint32_t* memory, double* out) {
  int is_done = 1;
  struct mkc_room room;
  room.precision = precision;
  for (size_t i = 0; i < program->registers; ++i, memory += precision) registers[i].digits = memory;
  room.one.digits = memory;
  room.guess.digits = memory + precision;
  room.miss.digits = memory + 2 * precision;
  room.scratch = memory + 3 * precision;
  mkc_set_float(&room.one, 1, 0, &room);
  for (const struct mkc_step* step = program->steps; step != program->steps + program->length; ++step) {
    struct mkc_long* to = registers + step->to;
    if (step->op == 'x') {
      to->state = mkc_abs(arguments[step->a]) <= LDBL_MAX ? mkc_known : mkc_undefined;
      if (to->state == mkc_known) mkc_set_float(to, arguments[step->a], 0, &room);
    } else if (step->op == 'n') {
      to->state = mkc_known;
      mkc_set(to, program->digits + step->a, step->b, 0, 1, mkc_size_of(0, 0), &room);
    } else if (step->op == '=') {
      if (!mkc_round(registers + step->a, out + step->b)) is_done = 0;
    } else {
      const struct mkc_long *a = registers + step->a, *b = registers + step->b;
      to->state = a->state > b->state ? a->state : b->state;
      if (to->state != mkc_known) continue;
      if (step->op == 'i') to->state = mkc_invert(to, a, &room);
      if (step->op == '*') mkc_multiply(to, a, b, &room);
      if (step->op == '+' || step->op == '-') mkc_add(to, a, step->op == '+' ? 1 : -1, b, &room);
    }
  }
  return is_done;
}

/* A result is NaN at a pole, if memory runs out, or if a million bits do not settle it. */
static inline void mkc_evaluate(const struct mkc_program* program, const long double* arguments, double* out) {
  struct mkc_short few[64];
  struct mkc_short* shorts = program->registers <= 64 ? few : (struct mkc_short*)malloc(program->registers * sizeof *few);
  int is_done = shorts != NULL && mkc_run_short(program, arguments, shorts, out);
  if (shorts != few) free(shorts);
  for (size_t i = 0; !is_done && i < program->length; ++i) {
    if (program->steps[i].op == '=') out[program->steps[i].b] = NAN;
  }
  for (size_t precision = 4; !is_done && precision <= 32768; precision *= 2) {
    struct mkc_long* registers = (struct mkc_long*)calloc(program->registers, sizeof *registers);
    uint32_t* memory = (uint32_t*)calloc(program->registers + 6, precision * sizeof *memory);
    is_done = registers == NULL || memory == NULL || mkc_run_long(program, arguments, (int64_t)precision, registers, memory, out);
    free(registers);
    free(memory);
  }
}
#endif
