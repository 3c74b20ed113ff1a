#ifndef MKC_CLOSED_FORMS_1
#define MKC_CLOSED_FORMS_1
/* Closed forms have more steps, on complex numbers: exp ('e'), log ('l'), sqrt ('q'), cos ('c'), sin ('s'), abs
   ('a'), a to the power b ('^'), a (a - 1) ... in b factors ('f'), the lesser ('m'), infinity ('I'), and b if a
   is not 0, else 0 ('?'). '<' gives bit 0, 1 or 2 of b as register a is negative, 0 or positive. 'p' makes
   register a the coefficient of x^b, 'r' finds the roots of that polynomial of degree a, and then 'z' gives root
   b, and 'k' the b-th real one. */

/* Weierstrass's correction to root i: the polynomial there, over its distances from the other roots. */
static inline void mkc_correction(struct mkc_complex* to, uint32_t i, struct mkc_work* w, struct mkc_complex* t) {
  mkc_copy(to, w->coefficients + w->degree, w);
  mkc_copy(t, to, w);
  for (uint32_t k = w->degree; k-- > 0;) {
    mkc_times(to, to, w->roots + i, w);
    mkc_plus(to, to, 1, w->coefficients + k, w);
    mkc_plus(t + 1, w->roots + i, -1, w->roots + k, w);
    if (k != i) mkc_times(t, t, t + 1, w);
  }
  mkc_over(to, to, t, w, t + 1);
}

/* Whether root i is far from all the others, for their errors. */
static inline int mkc_is_apart(uint32_t i, struct mkc_work* w, struct mkc_complex* t) {
  for (uint32_t k = 0; k < w->degree; ++k) {
    mkc_plus(t, w->roots + i, -1, w->roots + k, w);
    mkc_widen(t, mkc_scaled(t->re.error, 2), 0);
    if (k != i && mkc_sign(&t->re) == 0 && mkc_sign(&t->im) == 0) return 0;
  }
  return 1;
}

/* By the method of Durand and Kerner. Discs of n times the corrections hold all n roots, and k discs that overlap
   hold k of them. */
static inline void mkc_find_roots(struct mkc_work* w, struct mkc_complex* t) {
  const uint32_t n = w->degree;
  const int64_t precision = w->room.precision;
  struct mkc_size radius = mkc_size_of(1, -precision), spread = mkc_size_of(0, 0);
  for (uint32_t k = 0; k < n && w->state == mkc_known; ++k) {
    mkc_over(t, w->coefficients + k, w->coefficients + n, w, t + 1);
    if (mkc_modulus(t).e > 1 << 20) mkc_fail(w, mkc_too_short);
    while (w->state == mkc_known) {
      struct mkc_size power = radius;
      for (uint32_t i = k + 1; i < n; ++i) power = mkc_size_times(power, radius);
      if (!mkc_size_less(power, mkc_modulus(t))) break;
      radius = mkc_scaled(radius, 2);
    }
  }
  if (w->state != mkc_known) return;
  mkc_put(t, 0.4, 0.9, w);
  mkc_put(t + 1, 0, 0, w);
  mkc_set_float(&t[1].re, radius.m, radius.e, &w->room);
  for (uint32_t i = 0; i < n; ++i) mkc_times(w->roots + i, i > 0 ? w->roots + i - 1 : t + 1, t, w);
  for (w->room.precision = 6; w->room.precision <= precision; w->room.precision *= 2) {
    for (int64_t rounds = 16 + 4096 * (int64_t)n / w->room.precision, moves = 1; rounds > 0 && moves; --rounds) {
      moves = 0;
      for (uint32_t i = 0; i < n; ++i) w->roots[i].re.error = w->roots[i].im.error = mkc_size_of(0, 0);
      for (uint32_t i = 0; i < n; ++i) {
        const struct mkc_size last = mkc_size_times(mkc_modulus(w->roots + i), mkc_size_of(1, 2 - w->room.precision));
        mkc_correction(t, i, w, t + 1);
        if (mkc_sign(&t->re) == 0 && mkc_sign(&t->im) == 0) continue;
        if (mkc_size_less(mkc_size_plus(last, mkc_scaled(mkc_size_plus(t->re.error, t->im.error), 8)), mkc_modulus(t)))
          moves = 1;
        mkc_plus(w->roots + i, w->roots + i, -1, t, w);
        w->roots[i].re.error = w->roots[i].im.error = mkc_size_of(0, 0);
      }
    }
  }
  w->room.precision = precision;
  w->state = mkc_known;
  for (uint32_t i = 0; i < n; ++i) mkc_correction(t + i, i, w, t + n);
  if (w->state != mkc_known) w->state = mkc_too_short;
  for (uint32_t i = 0; i < n; ++i) mkc_widen(w->roots + i, mkc_scaled(mkc_modulus(t + i), n), 0);
  for (uint32_t i = 0; i < n; ++i) {
    t[i].state = mkc_is_apart(i, w, t + n) ? mkc_known : mkc_too_short;
    if (t[i].state != mkc_known) spread = mkc_size_plus(spread, mkc_scaled(w->roots[i].re.error, 2));
  }
  for (uint32_t i = 0; i < n; ++i) {
    if (t[i].state != mkc_known) mkc_widen(w->roots + i, spread, 0);
  }
}

/* The roots that are exactly 0 are set aside, since no iteration would end at them. */
static inline void mkc_solve(uint32_t degree, struct mkc_work* w, struct mkc_complex* t) {
  struct mkc_complex *const coefficients = w->coefficients, *const roots = w->roots;
  for (uint32_t k = 0; k <= degree; ++k) mkc_fail(w, coefficients[k].infinite ? mkc_undefined : coefficients[k].state);
  for (w->degree = degree; w->degree > 0 && mkc_is_zero(&w->coefficients->re) && mkc_is_zero(&w->coefficients->im);) {
    mkc_put(w->roots++, 0, 0, w);
    ++w->coefficients;
    --w->degree;
  }
  mkc_put(t, 1, 0, w);
  if (w->state == mkc_known) mkc_over(t, t, coefficients + degree, w, t + 1);
  mkc_find_roots(w, t);
  w->coefficients = coefficients;
  w->roots = roots;
  w->degree = degree;
  w->state_of_roots = w->state;
}

/* A root that is apart from the others and near the axis is its own conjugate. */
static inline void mkc_real_root(struct mkc_complex* to, uint32_t place, struct mkc_work* w, struct mkc_complex* t) {
  int state = mkc_undefined;
  for (uint32_t i = 0; i < w->degree; ++i) {
    uint32_t before = 0;
    if (!mkc_is_apart(i, w, t)) mkc_fail(w, mkc_too_short);
    for (uint32_t k = 0; k < w->degree; ++k) {
      mkc_plus(t, w->roots + k, -1, w->roots + i, w);
      if (mkc_sign(&w->roots[k].im) == 0 && mkc_sign(&t->re) < 0) ++before;
    }
    if (mkc_sign(&w->roots[i].im) != 0 || before + 1 != place) continue;
    mkc_move(&to->re, &w->roots[i].re, 1, w);
    state = mkc_known;
  }
  if (w->state == mkc_known) w->state = state;
}

/* The sign of a real number, which must be known. */
static inline int mkc_decide(const struct mkc_complex* z, struct mkc_work* w) {
  if (z->infinite) return z->infinite;
  if (mkc_sign(&z->im) != 0) mkc_fail(w, mkc_undefined);
  if (mkc_sign(&z->re) == 0 && !mkc_is_zero(&z->re)) mkc_fail(w, mkc_too_short);
  return mkc_sign(&z->re);
}

/* One of a and b is infinite. `to` is 0 so far. */
static inline void mkc_infinite_step(char op, struct mkc_complex* to, const struct mkc_complex* a,
                                     const struct mkc_complex* b, struct mkc_work* w) {
  const int other = op == '-' ? -b->infinite : b->infinite;
  if ((op == '+' || op == '-') && a->infinite + other != 0) to->infinite = a->infinite + other > 0 ? 1 : -1;
  if (op == '*' || op == 'a') to->infinite = mkc_decide(a, w) * mkc_decide(b, w);
  if (op == 'm') {
    const struct mkc_complex* lesser = a->infinite < b->infinite ? a : b;
    mkc_copy(to, lesser, w);
    to->infinite = lesser->infinite;
  } else if (op != 'i' && !to->infinite && w->state == mkc_known) {
    w->state = mkc_undefined;
  }
}

/* A step on registers a and b, which are the same if it takes one. `to` is 0 so far. */
static inline void mkc_finite_step(char op, struct mkc_complex* to, const struct mkc_complex* a,
                                   const struct mkc_complex* b, struct mkc_work* w, struct mkc_complex* t) {
  if (op == '+' || op == '-') mkc_plus(to, a, op == '+' ? 1 : -1, b, w);
  if (op == '*') mkc_times(to, a, b, w);
  if (op == 'e') mkc_exp(to, a, w, t);
  if (op == 'l') mkc_log(to, a, w, t);
  if (op == 'q') mkc_sqrt(to, a, w, t);
  if (op == 'c' || op == 's') mkc_wave(to, a, op == 's', w, t);
  if (op == '^') mkc_power(to, a, b, w, t);
  if (op == 'f') mkc_falling(to, a, b, w, t);
  if (op == 'i') {
    mkc_put(t, 1, 0, w);
    mkc_over(to, t, a, w, t + 1);
  } else if (op == 'a' && mkc_is_zero(&a->im)) {
    mkc_move(&to->re, &a->re, a->re.sign, w);
  } else if (op == 'a') {
    mkc_conjugate(t, a, w);
    mkc_times(t, t, a, w);
    mkc_set_float(&t->im, 0, 0, &w->room);
    mkc_sqrt(to, t, w, t + 1);
  } else if (op == 'm') {
    mkc_plus(t, a, -1, b, w);
    if (mkc_sign(&a->im) != 0 || mkc_sign(&b->im) != 0) mkc_fail(w, mkc_undefined);
    mkc_move(&to->re, t->re.sign < 0 ? &a->re : &b->re, 1, w);
    if (mkc_sign(&t->re) == 0) mkc_widen(to, mkc_most(&t->re), 1);
  }
}

/* Returns 0 if some result needs more digits. */
static inline int mkc_run_closed(const struct mkc_program* program, const long double* arguments, struct mkc_work* w,
                                 struct mkc_complex* registers, struct mkc_complex* to, double* out) {
  int is_done = 1;
  for (const struct mkc_step* step = program->steps; step != program->steps + program->length; ++step) {
    const char op = step->op;
    w->state = mkc_known;
    mkc_put(to, 0, 0, w);
    to->infinite = op == 'I';
    if (op == 'x') {
      mkc_abs(arguments[step->a]) <= LDBL_MAX ? mkc_put(to, arguments[step->a], 0, w) : mkc_fail(w, mkc_undefined);
    } else if (op == 'n') {
      mkc_set(&to->re, program->digits + step->a, step->b, 0, 1, mkc_size_of(0, 0), &w->room);
    } else if (op == 'r') {
      mkc_solve(step->a, w, to + 1);
      continue;
    } else if (op == 'z' || op == 'k') {
      w->state = w->state_of_roots;
      if (w->state == mkc_known) op == 'z' ? mkc_copy(to, w->roots + step->b, w) : mkc_real_root(to, step->b, w, to + 1);
    } else if (op == '=') {
      struct mkc_complex* a = registers + step->a;
      a->re.state = a->state == mkc_known && mkc_sign(&a->im) != 0 ? (int)mkc_undefined : a->state;
      if (!mkc_round(&a->re, out + step->b)) is_done = 0;
      if (a->state == mkc_known && a->infinite) out[step->b] = a->infinite * HUGE_VAL;
      continue;
    } else if (op == '<') {
      w->state = registers[step->a].state;
      if (w->state == mkc_known) mkc_put(to, step->b >> (mkc_decide(registers + step->a, w) + 1) & 1, 0, w);
    } else if (op == 'p' || op == '?') {
      const struct mkc_complex *a = registers + step->a, *chosen = op == 'p' ? a : registers + step->b;
      w->state = a->state;
      if (w->state == mkc_known && (op == 'p' || mkc_decide(a, w) != 0)) {
        mkc_fail(w, chosen->state);
        mkc_copy(to, chosen, w);
        to->infinite = chosen->infinite;
      }
    } else if (op != 'I') {
      const struct mkc_complex *a = registers + step->a, *b = registers + step->b;
      w->state = a->state > b->state ? a->state : b->state;
      if (w->state == mkc_known)
        a->infinite || b->infinite ? mkc_infinite_step(op, to, a, b, w) : mkc_finite_step(op, to, a, b, w, to + 1);
    }
    struct mkc_complex* place = op == 'p' ? w->coefficients + step->b : registers + step->to;
    mkc_copy(place, to, w);
    place->state = w->state;
    place->infinite = to->infinite;
  }
  return is_done;
}

/* A result is NaN at a pole, where it is not real, if memory runs out, or if 12,000 bits do not settle it. */
static inline void mkc_evaluate_closed(const struct mkc_program* program, const long double* arguments, double* out) {
  size_t terms = 0;
  int is_done = 0;
  for (size_t i = 0; i < program->length; ++i) {
    if (program->steps[i].op == '=') out[program->steps[i].b] = NAN;
    if (program->steps[i].op == 'r' && program->steps[i].a >= terms) terms = program->steps[i].a + 1;
  }
  for (size_t precision = 6; !is_done && precision <= 384; precision *= 2) {
    const size_t count = program->registers + 3 * terms + 24;
    struct mkc_complex* numbers = (struct mkc_complex*)calloc(count, sizeof *numbers);
    uint32_t *memory = (uint32_t*)calloc(2 * count + 9, precision * sizeof *memory), *next = memory;
    struct mkc_work w;
    struct mkc_long* own[] = {&w.room.one, &w.room.guess, &w.room.miss, &w.left, &w.right, &w.sum};
    is_done = numbers == NULL || memory == NULL;
    if (!is_done) {
      for (size_t i = 0; i < 2 * count; ++i, next += precision) (i % 2 ? &numbers[i / 2].im : &numbers[i / 2].re)->digits = next;
      for (size_t i = 0; i < 6; ++i, next += precision) own[i]->digits = next;
      w.room.scratch = next;
      w.room.precision = (int64_t)precision;
      w.coefficients = numbers + program->registers;
      w.roots = w.coefficients + terms;
      w.degree = 0;
      w.state_of_roots = mkc_undefined;
      mkc_set_float(&w.room.one, 1, 0, &w.room);
      is_done = mkc_run_closed(program, arguments, &w, numbers, w.roots + terms, out);
    }
    free(numbers);
    free(memory);
  }
}
#endif
