// Evaluates closed forms for the report. What is rational in them is exact. The rest is computed in floats, as discs
// in the complex plane that hold the truth, and a value whose disc is too wide is not shown.
"use strict";

// Returns a function that gives a value of the data as a float or as words, or null if it is rational. `exact` evaluates
// a rational part.
window.closedForms = (parts, exact, toFloat) => {
  const UNIT = 2 ** -50;
  const [DELICATE, UNDEFINED, UNREAL] = ["too delicate for this page", "undefined", "not real"]
    .map((words) => ({ words, isFault: true }));
  const ensure = (holds, failure = DELICATE) => {
    if (!holds) throw failure;
  };

  // A disc without `error` is exact. One that `isReal` is an interval.
  const size = (z) => Math.hypot(z.re, z.im);
  const exactly = (re, im = 0) => ({ re, im, error: 0, isReal: im === 0 });
  const [zero, one] = [exactly(0), exactly(1)];
  const isZero = (z) => z.re === 0 && z.im === 0 && z.error === 0;
  const isWhole = (z) => z.isReal && z.error === 0 && Number.isSafeInteger(z.re);
  function disc(re, im, error, isReal) {
    ensure(Number.isFinite(re + im + error));
    return { re, im: isReal ? 0 : im, error: error + UNIT * Math.hypot(re, im) + 1e-320, isReal };
  }
  const keepingWhole = (a, b, z) => (isWhole(a) && isWhole(b) && Number.isSafeInteger(z.re) ? exactly(z.re) : z);
  const minus = (z) => ({ ...z, re: -z.re, im: -z.im });
  const plus = (a, b) => (isZero(a) || isZero(b) ? (isZero(a) ? b : a)
    : keepingWhole(a, b, disc(a.re + b.re, a.im + b.im, a.error + b.error, a.isReal && b.isReal)));
  const times = (a, b) => (isZero(a) || isZero(b) ? zero : keepingWhole(a, b, disc(a.re * b.re - a.im * b.im,
    a.re * b.im + a.im * b.re, size(a) * b.error + (size(b) + b.error) * a.error, a.isReal && b.isReal)));
  function over(a, b) {
    const length = size(b);
    ensure(length > 2 * b.error, isZero(b) ? UNDEFINED : DELICATE);
    return times(a, disc(b.re / length / length, -b.im / length / length, (2 * b.error) / length / length, b.isReal));
  }

  function real(z) {
    ensure(Math.abs(z.im) <= 2 * z.error, UNREAL);
    return { ...z, im: 0, isReal: true };
  }
  function sign(z) {
    ensure(isZero(z) || Math.abs(real(z).re) > 2 * z.error);
    return Math.sign(z.re);
  }
  function exp(z) {
    if (isZero(z)) return one;
    const length = Math.exp(z.re);
    return disc(length * Math.cos(z.im), length * Math.sin(z.im), 2 * Math.exp(z.re + z.error) * (z.error + UNIT), z.isReal);
  }
  function log(z) {
    ensure(size(z) > 2 * z.error && (z.isReal || z.re > 0 || Math.abs(z.im) > z.error), isZero(z) ? UNDEFINED : DELICATE);
    return disc(Math.log(size(z)), Math.atan2(z.im || 0, z.re), (2 * z.error) / size(z) + UNIT, z.isReal && z.re > 0);
  }
  function power(base, exponent) {
    if (!isWhole(exponent)) return isZero(base) && sign(exponent) > 0 ? zero : exp(times(log(base), exponent));
    const factor = exponent.re < 0 ? over(one, base) : base;
    return [...Math.abs(exponent.re).toString(2)].reduce((z, bit) => times(times(z, z), bit === "1" ? factor : one), one);
  }
  function wave(z, join, factor) {
    const turned = times(exactly(0, 1), z);
    const value = times(join(exp(turned), exp(minus(turned))), factor);
    return z.isReal ? real(value) : value;
  }
  function lesser(a, b) {
    const error = Math.max(a.error, b.error);
    if (Math.abs(real(a).re - real(b).re) > 2 * error) return real(a.re < b.re ? a : b);
    return { ...exactly(Math.min(a.re, b.re)), error };
  }
  function falling(n, k) {
    ensure(isWhole(k) && k.re >= 0, UNDEFINED);
    ensure(k.re <= 1000);
    return Array.from({ length: k.re }, (_, i) => plus(n, exactly(-i))).reduce(times, one);
  }
  const functions = {
    exp,
    log,
    sqrt: (z) => power(z, exactly(0.5)),
    cos: (z) => wave(z, plus, exactly(0.5)),
    sin: (z) => (isZero(z) ? z : wave(z, (a, b) => plus(a, minus(b)), exactly(0, -0.5))),
    abs: (z) => (z.isReal ? { ...z, re: Math.abs(z.re) } : disc(size(z), 0, z.error, true)),
    min: (...values) => values.reduce(lesser),
    max: (...values) => minus(values.map(minus).reduce(lesser)),
    factorial: (n) => falling(n, n),
    binomial: (n, k) => (sign(k) < 0 || sign(plus(n, minus(k))) < 0 ? zero : over(falling(n, k), falling(k, k))),
  };

  // By the method of Durand and Kerner. Discs of n times the corrections hold one root each, if they are apart.
  function rootsOf(coefficients) {
    const n = coefficients.length - 1;
    const monic = coefficients.map((each) => over(each, coefficients[n]));
    const radius = Math.max(...monic.slice(0, n).map((each, k) => size(each) ** (1 / (n - k))));
    const roots = monic.slice(1).map((_, i) => exactly(radius * Math.cos(1 + (6 * i) / n), radius * Math.sin(1 + (6 * i) / n)));
    const correction = (z, i) => over(monic.reduceRight((sum, each) => plus(times(sum, z), each)),
      roots.reduce((product, other, k) => (k === i ? product : times(product, plus(z, minus(other)))), one));
    for (let round = 0, moves = true; moves && round < 300; round++) {
      moves = false;
      roots.forEach((z, i) => {
        const step = correction(z, i);
        roots[i] = exactly(z.re - step.re, z.im - step.im);
        moves = moves || size(step) > 2 * step.error + UNIT * size(z);
      });
    }
    const discs = roots.map(correction).map((step, i) => disc(roots[i].re, roots[i].im, n * (size(step) + step.error), false));
    ensure(discs.every((a) => discs.every((b) => a === b || size(plus(a, minus(b))) > 4 * (a.error + b.error))));
    return discs;
  }

  const rational = [];
  parts.forEach(({ op, text, of }) =>
    rational.push("1x^*/-+".includes(op) && !(op === "x" && text[0] === "#") && of.every((id) => rational[id])));
  function fraction(id) {
    const value = exact([id]);
    ensure(value[1] > 0, UNDEFINED);
    return value;
  }

  // Returns a function that gives a part as a disc, where each bound name stands for one root.
  function under(roots) {
    const known = [];
    const at = (id) => (known[id] = known[id] || compute(id));
    function order(left, right) {
      if (!rational[left] || !rational[right]) return sign(plus(at(left), minus(at(right))));
      const [[a, b], [c, d]] = [left, right].map(fraction);
      return Math.sign(Number(a * d - c * b));
    }
    const holds = (id) => sign(at(id)) !== 0;
    const agrees = (relation, gap) => (relation === "!=" ? gap !== 0 : relation.includes("<=>"[gap + 1]));
    function compute(id) {
      const { op, text, of } = parts[id];
      if (rational[id]) {
        const [above, below] = fraction(id);
        const float = toFloat([above, below]);
        return Number.isSafeInteger(float) && BigInt(float) * below === above ? exactly(float) : disc(float, 0, 0, true);
      }
      if (op === "F" && text === "rootsum")
        return rootsOf(of.slice(2).map(at)).map((z) => under({ ...roots, [parts[of[0]].text]: z })(of[1])).reduce(plus);
      if (op === "F" && text === "root") {
        const reals = rootsOf(of.slice(1).map(at)).filter((z) => Math.abs(z.im) <= z.error);
        ensure(at(of[0]).re <= reals.length, UNDEFINED);
        return real(reals.sort((a, b) => a.re - b.re)[at(of[0]).re - 1]);
      }
      switch (op) {
        case "x": return roots[text];
        case "I": return exactly(Infinity);
        case "-": return minus(at(of[0]));
        case "^": return power(at(of[0]), exactly(Number(text)));
        case "F": return functions[text](...of.map(at));
        case "?": return at(of[holds(of[0]) ? 1 : 2]);
        case "<": return exactly(Number(text.split(" ").every((own, i) => agrees(own, order(of[i], of[i + 1])))));
        case "&": return exactly(Number(of.every(holds)));
        case "|": return exactly(Number(of.some(holds)));
        default: return of.map(at).reduce({ "+": plus, "*": times, "/": over, R: power }[op]);
      }
    }
    return at;
  }

  const at = under({});
  return ([id]) => {
    if (rational[id]) return null;
    try {
      const { re, error } = real(at(id));
      if ("<&|".includes(parts[id].op)) return { words: String(re === 1) };
      ensure(error <= 1e-7 * Math.abs(re));
      if (!Number.isFinite(re)) return { words: `${re < 0 ? "-" : ""}inf` };
      return { float: re, digits: error === 0 ? Infinity : Math.floor(Math.log10(Math.abs(re) / error)) - 1 };
    } catch (failure) {
      if (failure.words) return failure;
      throw failure;
    }
  };
};
