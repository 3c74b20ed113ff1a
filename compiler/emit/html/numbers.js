// Exact fractions for the report, since a long polynomial would cancel away the digits of a float. They are read from
// what a person types, and written so that no rounding goes unmarked.
"use strict";

const [ZERO, ONE, TEN] = [0, 1, 10].map(BigInt);

// A fraction is [numerator, denominator], with the denominator positive, or 0 at a pole.
function gcd(a, b) {
  while (b !== ZERO) [a, b] = [b, a % b];
  return a < ZERO ? -a : a;
}
function add([a, b], [c, d]) {
  const common = gcd(b, d) || ONE;
  return [a * (d / common) + c * (b / common), b * (d / common)];
}
const multiply = ([a, b], [c, d]) => [a * c, b * d];
const divide = ([a, b], [c, d]) => (c < ZERO ? [-a * d, -b * c] : [a * d, b * c]);

function lowestTerms([a, b]) {
  const common = gcd(a, b) || ONE;
  return [a / common, b / common];
}

function toFloat([a, b]) {
  if (b === ZERO) return NaN;
  const shift = Math.max(0, 20 + String(b).length - String(a).length);
  return Number(`${(a * TEN ** BigInt(shift)) / b}e-${shift}`);
}

function fromFloat(number) {
  const [mantissa, exponent] = number.toExponential().split("e");
  const shift = Number(exponent) - (mantissa.split(".")[1] || "").length;
  const scale = TEN ** BigInt(Math.abs(shift));
  return multiply([BigInt(mantissa.replace(".", "")), ONE], shift < 0 ? [ONE, scale] : [scale, ONE]);
}

// Takes 0.5, 1,5, 1e-6, 2/3 and 50%. Gives null for anything else, and for 1,500, which may mean either.
function parsed(text) {
  const decimal = (word) => {
    const found = /^([-+]?)(\d*)[.,]?(\d*)(?:e([-+]?\d{1,2}))?(%?)$/i.exec(word.trim().replace("−", "-"));
    if (!found || found[2] + found[3] === "" || /^\s*[-+]?[1-9]\d{0,2},\d{3}\s*$/.test(word)) return null;
    const shift = Number(found[4] || 0) - found[3].length - (found[5] ? 2 : 0);
    return multiply([BigInt(found[1] + found[2] + found[3]), ONE], powerOfTen(shift));
  };
  const parts = text.split("/").map(decimal);
  if (parts.length > 2 || parts.includes(null) || (parts[1] && parts[1][0] === ZERO)) return null;
  return lowestTerms(parts.reduce(divide));
}

const powerOfTen = (k) => (k < 0 ? [ONE, TEN ** BigInt(-k)] : [TEN ** BigInt(k), ONE]);
const magnitude = ([a, b]) => [a < ZERO ? -a : a, b];

function exponentOf(value) {
  const [a, b] = magnitude(value);
  const guess = String(a).length - String(b).length;
  const [above, below] = multiply([a, b], powerOfTen(-guess));
  return above < below ? guess - 1 : guess;
}

// A fraction that is not 0, to so many digits. Zeros that are not known are never written.
function toDigits(value, count) {
  let exponent = exponentOf(value);
  const [a, b] = multiply(magnitude(value), powerOfTen(count - 1 - exponent));
  const rounded = String((a + a + b) / (b + b));
  exponent += rounded.length - count;
  const digits = rounded.replace(/0+$/, "");
  const point = (whole, rest) => (rest ? `${whole}.${rest}` : whole);
  const text = exponent < -5 || exponent >= count ? `${point(digits[0], digits.slice(1))}e${exponent}`
    : exponent < 0 ? `0.${"0".repeat(-exponent - 1)}${digits}`
      : point(digits.slice(0, exponent + 1).padEnd(exponent + 1, "0"), digits.slice(exponent + 1));
  return { text: (value[0] < ZERO ? "-" : "") + text, isExact: a % b === ZERO };
}

// `known` is how many digits are right, if `value` is not exact.
function written(value, known = Infinity) {
  if (value[0] === ZERO) return "0";
  const exponent = exponentOf(value);
  const gap = add(value, [-ONE, ONE]);
  const nines = gap[0] === ZERO ? 0 : -exponentOf(gap);
  const digitsOfGap = Math.min(3, known - nines);
  if (nines > 9 && digitsOfGap > 0) {
    const { text, isExact } = toDigits(magnitude(gap), digitsOfGap);
    return `${isExact && known === Infinity ? "" : "≈ "}1 ${gap[0] < ZERO ? "−" : "+"} ${text}`;
  }
  const wanted = Math.max(6, exponent < 13 ? exponent + 3 : 0, nines + 2 + exponent + 1);
  const { text, isExact } = toDigits(value, Math.min(wanted, known));
  return (isExact && known === Infinity ? "" : "≈ ") + text;
}
