#ifndef MKC_COMPLEX_1
#define MKC_COMPLEX_1
/* Complex numbers with bounds on their errors, and their functions. An argument `t` points to numbers that are
   free for use. The result of a function that is not arithmetic must not be its argument. */
struct mkc_complex {
  struct mkc_long re, im;
  int state, infinite; /* If `infinite` is 1 or -1, that is all there is to it. */
};

struct mkc_work {
  struct mkc_room room;
  int state; /* The worst that has happened in this step. */
  struct mkc_long left, right, sum;
  struct mkc_complex *coefficients, *roots;
  uint32_t degree;
  int state_of_roots;
};

#define MKC_FAR ((int64_t)1 << 40)

static inline void mkc_fail(struct mkc_work* w, int state) {
  if (state > w->state) w->state = state;
}

static inline int mkc_is_zero(const struct mkc_long* x) {
  return x->length == 0 && !(x->error.m > 0);
}

static inline struct mkc_size mkc_most(const struct mkc_long* x) {
  return mkc_size_plus(mkc_magnitude(x), x->error);
}

static inline struct mkc_size mkc_modulus(const struct mkc_complex* z) {
  return mkc_size_plus(mkc_most(&z->re), mkc_most(&z->im));
}

static inline struct mkc_size mkc_scaled(struct mkc_size size, double factor) {
  return mkc_size_of(size.m * factor, size.e);
}

/* It is 0 if x may be 0. */
static inline int mkc_sign(const struct mkc_long* x) {
  return mkc_size_less(mkc_scaled(x->error, 2), mkc_magnitude(x)) ? x->sign : 0;
}

static inline void mkc_move(struct mkc_long* to, const struct mkc_long* x, int sign, const struct mkc_work* w) {
  mkc_set(to, x->digits, x->length, x->exponent, sign * x->sign, x->error, &w->room);
}

static inline void mkc_copy(struct mkc_complex* to, const struct mkc_complex* z, const struct mkc_work* w) {
  mkc_move(&to->re, &z->re, 1, w);
  mkc_move(&to->im, &z->im, 1, w);
}

static inline void mkc_put(struct mkc_complex* to, long double re, long double im, const struct mkc_work* w) {
  mkc_set_float(&to->re, re, 0, &w->room);
  mkc_set_float(&to->im, im, 0, &w->room);
}

static inline void mkc_widen(struct mkc_complex* z, struct mkc_size error, int is_real) {
  z->re.error = mkc_size_plus(z->re.error, error);
  if (!is_real) z->im.error = mkc_size_plus(z->im.error, error);
}

/* Keeps the exponents from overflowing. */
static inline void mkc_tame(struct mkc_long* x, struct mkc_work* w) {
  const struct mkc_size size = mkc_most(x);
  if (size.m > 0 && (size.e < -MKC_FAR || size.e > MKC_FAR)) {
    if (size.e > 0) mkc_fail(w, mkc_too_short);
    x->length = 0;
    x->error = mkc_size_of(1, -MKC_FAR);
  }
  if (x->length == 0) x->exponent = 0;
  if (!(x->error.m > 0)) x->error.e = 0;
}

static inline void mkc_plus(struct mkc_complex* to, const struct mkc_complex* a, int sign, const struct mkc_complex* b,
                            struct mkc_work* w) {
  mkc_add(&to->re, &a->re, sign, &b->re, &w->room);
  mkc_add(&to->im, &a->im, sign, &b->im, &w->room);
}

static inline void mkc_times(struct mkc_complex* to, const struct mkc_complex* a, const struct mkc_complex* b,
                             struct mkc_work* w) {
  if (mkc_is_zero(&a->im) && mkc_is_zero(&b->im)) {
    mkc_multiply(&to->re, &a->re, &b->re, &w->room);
    mkc_move(&to->im, &a->im, 1, w);
  } else {
    mkc_multiply(&w->left, &a->re, &b->im, &w->room);
    mkc_multiply(&w->right, &a->im, &b->re, &w->room);
    mkc_add(&w->sum, &w->left, 1, &w->right, &w->room);
    mkc_multiply(&w->left, &a->re, &b->re, &w->room);
    mkc_multiply(&w->right, &a->im, &b->im, &w->room);
    mkc_add(&to->re, &w->left, -1, &w->right, &w->room);
    mkc_move(&to->im, &w->sum, 1, w);
  }
  mkc_tame(&to->re, w);
  mkc_tame(&to->im, w);
}

static inline void mkc_conjugate(struct mkc_complex* to, const struct mkc_complex* z, const struct mkc_work* w) {
  mkc_copy(to, z, w);
  to->im.sign = -to->im.sign;
}

static inline void mkc_over(struct mkc_complex* to, const struct mkc_complex* a, const struct mkc_complex* b,
                            struct mkc_work* w, struct mkc_complex* t) {
  mkc_is_zero(&b->im) ? mkc_put(t, 1, 0, w) : mkc_conjugate(t, b, w);
  mkc_times(t + 1, b, t, w);
  mkc_times(t, a, t, w);
  mkc_put(t + 2, 0, 0, w);
  mkc_fail(w, mkc_invert(&t[2].re, &t[1].re, &w->room));
  mkc_times(to, t, t + 2, w);
}

/* Halves z until Taylor's series is short, and squares the sum as often. */
static inline void mkc_exp(struct mkc_complex* to, const struct mkc_complex* z, struct mkc_work* w,
                           struct mkc_complex* t) {
  struct mkc_size size = mkc_modulus(z), term;
  const struct mkc_size small = w->room.precision > 24 ? mkc_size_of(1, -1) : mkc_size_of(1.0 / 256, 0);
  const int is_real = mkc_is_zero(&z->im), vanishes = mkc_sign(&z->re) < 0 && mkc_magnitude(&z->re).e > 1;
  int64_t halvings = 0, terms = 1;
  if (vanishes || size.e > w->room.precision) {
    if (!vanishes && size.m > 0) mkc_fail(w, mkc_too_short);
    mkc_put(to, size.m > 0 ? 0 : 1, 0, w);
    mkc_widen(to, mkc_size_of(size.m > 0 ? 1 : 0, -MKC_FAR), is_real);
    return;
  }
  for (; mkc_size_less(small, size); ++halvings) size = mkc_scaled(size, 0.5);
  mkc_put(t, 0, 0, w);
  mkc_set_float(&t->re, 1.0L / (1u << halvings % 32), -(halvings / 32), &w->room);
  mkc_times(t, t, z, w);
  for (term = size; mkc_size_less(mkc_size_of(1, -w->room.precision), term);)
    term = mkc_scaled(mkc_size_times(term, size), 1.0 / (double)++terms);
  mkc_put(to, 1, 0, w);
  mkc_put(t + 1, 1, 0, w);
  while (--terms > 0) {
    mkc_put(t + 2, (long double)terms, 0, w);
    mkc_times(t + 1, t + 1, t + 2, w);
    mkc_times(to, to, t, w);
    mkc_plus(to, to, 1, t + 1, w);
  }
  mkc_over(to, to, t + 1, w, t + 2);
  mkc_widen(to, mkc_scaled(term, 2), is_real);
  while (halvings-- > 0) mkc_times(to, to, to, w);
}

/* By Newton's method. If z exp(-y) = 1 + u, the logarithm is within 2 |u| of y. */
static inline void mkc_log(struct mkc_complex* to, const struct mkc_complex* z, struct mkc_work* w,
                           struct mkc_complex* t) {
  const struct mkc_size re = mkc_magnitude(&z->re), im = mkc_magnitude(&z->im);
  const int is_steep = mkc_size_less(re, im), is_real = mkc_is_zero(&z->im);
  struct mkc_size size = is_steep ? im : re;
  const double angle = is_steep ? 1.57 : z->re.sign < 0 ? 3.14 : 0;
  double twos = 32.0 * (double)size.e;
  if (mkc_sign(&z->im) == 0 && (mkc_sign(&z->re) == 0 || (z->re.sign < 0 && !is_real))) {
    mkc_fail(w, is_real && mkc_is_zero(&z->re) ? mkc_undefined : mkc_too_short);
    return;
  }
  for (; size.m > 1.3; size.m /= 2) ++twos;
  mkc_put(t, twos * 0.6931471805599453, is_real ? angle : angle * z->im.sign, w);
  for (int round = 0;; ++round) {
    mkc_put(t + 1, 0, 0, w);
    mkc_plus(t + 1, t + 1, -1, t, w);
    mkc_exp(t + 2, t + 1, w, t + 3);
    mkc_times(t + 2, t + 2, z, w);
    mkc_add(&t[2].re, &t[2].re, -1, &w->room.one, &w->room);
    size = mkc_modulus(t + 2);
    if (round == 30 || !mkc_size_less(mkc_scaled(mkc_size_plus(t[2].re.error, t[2].im.error), 8), size)) break;
    mkc_plus(t, t, 1, t + 2, w);
    t->re.error = t->im.error = mkc_size_of(0, 0);
  }
  if (!mkc_size_less(size, mkc_size_of(0.5, 0))) mkc_fail(w, mkc_too_short);
  mkc_copy(to, t, w);
  mkc_widen(to, mkc_scaled(size, 2), is_real && z->re.sign > 0);
}

static inline int mkc_is_whole(const struct mkc_complex* z) {
  return mkc_is_zero(&z->im) && !(z->re.error.m > 0) && (z->re.length == 0 || z->re.exponent >= 0);
}

static inline void mkc_power(struct mkc_complex* to, const struct mkc_complex* a, const struct mkc_complex* b,
                             struct mkc_work* w, struct mkc_complex* t) {
  const int64_t places = b->re.length > 0 ? b->re.exponent + b->re.length : 0;
  mkc_put(to, 1, 0, w);
  if (mkc_is_whole(b) && places < 1024) {
    b->re.sign < 0 && places > 0 ? mkc_over(t, to, a, w, t + 1) : mkc_copy(t, a, w);
    for (int64_t bit = 32 * places; bit-- > 0;) {
      mkc_times(to, to, to, w);
      if (mkc_digit(&b->re, bit / 32) >> bit % 32 & 1) mkc_times(to, to, t, w);
    }
  } else if (mkc_is_zero(&a->re) && mkc_is_zero(&a->im) && mkc_sign(&b->re) > 0) {
    mkc_put(to, 0, 0, w);
  } else {
    mkc_log(t, a, w, t + 1);
    mkc_times(t, t, b, w);
    if (w->state == mkc_known) mkc_exp(to, t, w, t + 1);
  }
}

/* By Newton's method. The root of x is within |x - y^2| / y of y. */
static inline void mkc_sqrt(struct mkc_complex* to, const struct mkc_complex* z, struct mkc_work* w,
                            struct mkc_complex* t) {
  const int sign = mkc_sign(&z->re), is_near_zero = sign == 0 && mkc_sign(&z->im) == 0;
  const struct mkc_size size = is_near_zero ? mkc_modulus(z) : mkc_magnitude(&z->re);
  const int odd = size.e % 2 != 0;
  const long double square = odd ? size.m * MKC_BASE : size.m;
  long double guess = MKC_BASE;
  for (int round = 0; round < 40; ++round) guess = (guess + square / guess) / 2;
  mkc_put(to, 0, 0, w);
  if (is_near_zero) {
    if (size.m > 0) mkc_widen(to, mkc_size_of(2 * (double)guess, (size.e - odd) / 2), 0);
  } else if (!mkc_is_zero(&z->im)) {
    mkc_put(t, 0.5, 0, w);
    mkc_power(to, z, t, w, t + 1);
  } else {
    mkc_set_float(&to->re, (double)guess, (size.e - odd) / 2, &w->room);
    for (int64_t good_digits = 1;; good_digits *= 2) {
      mkc_times(t, to, to, w);
      mkc_plus(t, t, -sign, z, w);
      mkc_over(t, t, to, w, t + 1);
      if (good_digits >= w->room.precision) break;
      mkc_put(t + 1, 0.5, 0, w);
      mkc_times(t, t, t + 1, w);
      mkc_plus(to, to, -1, t, w);
      to->re.error = mkc_size_of(0, 0);
    }
    to->re.error = mkc_modulus(t);
    if (sign < 0) mkc_put(t, 0, 1, w);
    if (sign < 0) mkc_times(to, to, t, w);
  }
}

static inline void mkc_wave(struct mkc_complex* to, const struct mkc_complex* z, int is_sine, struct mkc_work* w,
                            struct mkc_complex* t) {
  mkc_put(t, 0, 1, w);
  mkc_times(t, t, z, w);
  mkc_exp(to, t, w, t + 1);
  mkc_put(t, 1, 0, w);
  mkc_is_zero(&z->im) ? mkc_conjugate(t, to, w) : mkc_over(t, t, to, w, t + 1);
  mkc_plus(to, to, is_sine ? -1 : 1, t, w);
  mkc_put(t, is_sine ? 0 : 0.5, is_sine ? -0.5 : 0, w);
  mkc_times(to, to, t, w);
  if (mkc_is_zero(&z->im)) mkc_set_float(&to->im, 0, 0, &w->room);
}

static inline void mkc_falling(struct mkc_complex* to, const struct mkc_complex* a, const struct mkc_complex* b,
                               struct mkc_work* w, struct mkc_complex* t) {
  mkc_put(to, 1, 0, w);
  if (!mkc_is_whole(b) || mkc_sign(&b->re) < 0 || mkc_size_less(mkc_size_of(1e6, 0), mkc_most(&b->re))) {
    mkc_fail(w, b->re.error.m > 0 ? mkc_too_short : mkc_undefined);
    return;
  }
  mkc_copy(t, a, w);
  for (uint32_t i = mkc_digit(&b->re, 0); i > 0; --i) {
    mkc_times(to, to, t, w);
    mkc_add(&t->re, &t->re, -1, &w->room.one, &w->room);
  }
}
#endif
