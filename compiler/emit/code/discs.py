from __future__ import annotations

import decimal
import functools
import numbers
from decimal import Decimal
from fractions import Fraction
from typing import Any, Callable, Sequence

# Closed forms. What is rational in them stays exact, and the rest goes through discs in the complex plane. The names
# are private, since a query may have any other.
import builtins as _python
import math as _floats
import operator as _operator

_SIGNS = {"<": _operator.lt, "<=": _operator.le, ">": _operator.gt, ">=": _operator.ge, "==": _operator.eq,
          "!=": _operator.ne}
_TINY = Decimal((0, (1,), decimal.MIN_EMIN // 2))


class _NearPole(ZeroDivisionError):
    """A divisor cannot be told from 0."""


class _Disc:
    __slots__ = ("re", "im", "error", "is_real")

    def __init__(self, re: Any, im: Any = 0, error: Any = 0, is_real: bool = True) -> None:
        self.re, self.im, self.is_real = +Decimal(re), +Decimal(0 if is_real else im), is_real
        self.error = error + self.size().scaleb(2 - decimal.getcontext().prec) + _TINY

    @staticmethod
    def of(number: Any) -> _Disc:
        if isinstance(number, float):
            raise FloatingPointError("a part of the formula is infinite")
        return number if isinstance(number, _Disc) else _Disc(Decimal(number.numerator) / number.denominator)

    def size(self) -> Decimal:
        return abs(self.re) + abs(self.im)

    def centre(self) -> _Disc:
        return _Disc(self.re, self.im, 0, self.is_real)

    def may_be_zero(self) -> bool:
        return bool(self.size() <= 4 * self.error)

    def __neg__(self) -> _Disc:
        return _Disc(-self.re, -self.im, self.error, self.is_real)

    def __add__(self, other: Any) -> Any:
        if isinstance(other, float):
            return other
        b = _Disc.of(other)
        return _Disc(self.re + b.re, self.im + b.im, self.error + b.error, self.is_real and b.is_real)

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, float) or other == 0:
            return other * _Numbers.sign(self) if other else Fraction(0)
        b = _Disc.of(other)
        return _Disc(self.re * b.re - self.im * b.im, self.re * b.im + self.im * b.re,
                     self.size() * b.error + (b.size() + b.error) * self.error, self.is_real and b.is_real)

    def __rtruediv__(self, other: Any) -> Any:
        if self.may_be_zero():
            raise _NearPole("division by zero")
        norm = self.re * self.re + self.im * self.im
        return _Disc(self.re / norm, -self.im / norm, 2 * self.error / norm, self.is_real) * other

    def __truediv__(self, other: Any) -> Any:
        return self * (Fraction(1) / other)

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __pow__(self, exponent: int) -> Any:
        base, result = self if exponent >= 0 else 1 / self, Fraction(1)
        for bit in f"{abs(exponent):b}":
            result = result * result * base if bit == "1" else result * result
        return result

    __radd__, __rmul__ = __add__, __mul__


def _roots(coefficients: Sequence[Any]) -> list[Any]:
    """By the method of Durand and Kerner. Discs of n times the corrections hold all n roots, and k discs that overlap
    hold k of them."""
    n, digits = len(coefficients) - 1, decimal.getcontext().prec
    places = _python.range(n)
    scale = Fraction(1) / coefficients[n]
    monic = [_Disc.of(each * scale) for each in coefficients[:n]]

    def correction(i: int) -> Any:
        above, below = _Disc(1), _Disc(1)
        for k in places[::-1]:
            above, below = above * roots[i] + monic[k], below if k == i else below * (roots[i] - roots[k])
        return above / below

    with decimal.localcontext() as context:
        context.prec = 30
        radius = _python.max(((+monic[k].size()) ** (Decimal(1) / (n - k)) for k in places), default=0) or 1
        roots = [_Disc(0.4, 0.9, 0, False) ** (i + 1) * _Disc(radius) for i in places]
        while context.prec < digits:
            context.prec = _python.min(2 * context.prec, digits)
            roots = [root.centre() for root in roots]
            for _ in _python.range(16 + 20000 * n // context.prec):
                is_settled = True
                for i in places:
                    step = correction(i)
                    if not step.may_be_zero():
                        roots[i], is_settled = (roots[i] - step).centre(), False
                if is_settled:
                    break
    discs = [_Disc(roots[i].re, roots[i].im, n * (step.size() + step.error), False)
             for i, step in zip(places, map(correction, places))]
    close = [a for a in discs if not _is_apart(a, discs)]
    spread = sum(2 * a.error for a in close)
    return [_Disc(a.re, a.im, a.error + spread, False) if a in close else a for a in discs]


def _is_apart(disc: _Disc, discs: Sequence[_Disc]) -> bool:
    return all((disc - other).size() > 8 * (disc.error + other.error) for other in discs if other is not disc)


class _Numbers:
    """The functions on fractions and discs. FloatingPointError asks for more digits."""

    inf = float("inf")

    def __init__(self, exact_bits: int) -> None:
        self.exact_bits = exact_bits

    @staticmethod
    def real(z: Any) -> Any:
        if isinstance(z, _Disc) and abs(z.im) > 2 * z.error:
            raise _python.ValueError("the formula is not real here")
        return _Disc(z.re, 0, z.error) if isinstance(z, _Disc) else z

    @staticmethod
    def sign(z: Any) -> int:
        z = _Numbers.real(z)
        if isinstance(z, _Disc) and z.may_be_zero():
            raise FloatingPointError("two sides of a condition cannot be told apart")
        centre = z.re if isinstance(z, _Disc) else z
        return int(centre > 0) - int(centre < 0)

    def exp(self, z: Any) -> Any:
        if z == 0 or z == -self.inf:
            return Fraction(z == 0)
        z = _Disc.of(z)
        if z.re + 2 * z.error < 2 * decimal.MIN_EMIN:
            return _Disc(0, 0, 0, z.is_real)
        if z.error > 0.5:
            raise FloatingPointError("an exponent is too large")
        size = z.re.exp()
        length = _Disc(size, 0, 2 * size * z.error, z.is_real)
        if z.is_real:
            return length
        halvings = _python.max(0, 4 * z.im.adjusted() + 16) if z.im else 0
        angle, term, total, k = _Disc(0, z.im, 0, False) / 2**halvings, _Disc(1), _Disc(1), 1
        while term.size() > total.error:
            term, k = term * angle / k, k + 1
            total += term
        return _Disc(total.re, total.im, 2 * total.error, False) ** 2**halvings * length

    def log(self, z: Any) -> Any:
        """By Newton's method. If z exp(-y) = 1 + u, the logarithm is within 2 |u| of y."""
        if z == 1:
            return Fraction(0)
        if z == 0:
            raise ZeroDivisionError("the logarithm of zero")
        z = _Disc.of(z)
        if z.may_be_zero() or (z.re < 0 and not z.is_real and abs(z.im) <= 2 * z.error):
            raise FloatingPointError("a logarithm is too near its cut")
        if z.is_real and z.re > 0:
            return _Disc(z.re.ln(), 0, 2 * z.error / z.re)
        angle = _floats.atan2(z.im / z.size() or 0, z.re / z.size())
        y = _Disc((z.re * z.re + z.im * z.im).ln() / 2, angle, 0, False)
        for _ in _python.range(decimal.getcontext().prec.bit_length()):
            y = (y + z * self.exp(-y) - 1).centre()
        u = z * self.exp(-y) - 1
        if u.size() + u.error > 0.5:
            raise FloatingPointError("a logarithm is too near its cut")
        return _Disc(y.re, y.im, 2 * (u.size() + u.error), False)

    def sqrt(self, z: Any) -> Any:
        if isinstance(z, numbers.Rational) and z.numerator >= 0:
            root = Fraction(_floats.isqrt(int(z.numerator)), _floats.isqrt(int(z.denominator)))
            if root * root == z:
                return root
        z = _Disc.of(z)
        if z.may_be_zero():
            return _Disc(0, 0, (z.size() + z.error).sqrt(), False)
        if not z.is_real:
            return self.exp(self.log(z) / 2)
        size = abs(z.re).sqrt()
        return _Disc(size, 0, z.error / size) if z.re > 0 else _Disc(0, size, z.error / size, False)

    def power(self, base: Any, exponent: Any) -> Any:
        if not isinstance(exponent, numbers.Rational) or exponent.denominator != 1:
            return Fraction(0) if base == 0 and self.sign(exponent) > 0 else self.exp(self.log(base) * exponent)
        if isinstance(base, numbers.Rational):
            bits = int(abs(base.numerator * base.denominator) or 1).bit_length() - 1
            if bits * abs(int(exponent.numerator)) <= self.exact_bits:
                return Fraction(base) ** int(exponent.numerator)
        return _Disc.of(base) ** int(exponent.numerator)

    def _wave(self, z: Any, sign: int, factor: Any) -> Any:
        turned = _Disc(0, 1, 0, False) * z
        value = (self.exp(turned) + sign * self.exp(-turned)) * factor
        return self.real(value) if _Disc.of(z).is_real else value

    def cos(self, z: Any) -> Any:
        return self._wave(z, 1, Fraction(1, 2))

    def sin(self, z: Any) -> Any:
        return self._wave(z, -1, _Disc(0, -0.5, 0, False))

    def abs(self, z: Any) -> Any:
        if isinstance(z, _Disc):
            return _Disc((z.re * z.re + z.im * z.im).sqrt(), 0, z.error)
        return abs(z) * Fraction(1)

    def min(self, *values: Any) -> Any:
        def lesser(a: Any, b: Any) -> Any:
            gap = 0 if a == b else a - b
            if isinstance(gap, _Disc) and gap.may_be_zero():
                return a + _Disc(0, 0, gap.size() + gap.error)
            return a if self.sign(gap) < 0 else b
        return functools.reduce(lesser, map(self.real, values)) * Fraction(1)

    def max(self, *values: Any) -> Any:
        return -self.min(*(-value for value in values))

    def factorial(self, n: Any) -> Any:
        return self._falling(n, n)

    def binomial(self, n: Any, k: Any) -> Any:
        return self._falling(n, k) / self._falling(k, k) if self.compare(0, "<=", k, "<=", n) else Fraction(0)

    def _falling(self, n: Any, k: Any) -> Any:
        if not isinstance(k, numbers.Rational) or k.denominator != 1 or not 0 <= int(k.numerator) <= 10**6:
            raise _python.ValueError("a factorial or a binomial needs a whole number, up to a million")
        count = int(k.numerator)
        start = Fraction(1) if count * count.bit_length() <= self.exact_bits // 10 else _Disc(1)
        return functools.reduce(lambda product, i: product * (n - i), _python.range(count), start)

    def root(self, place: int, coefficients: Sequence[Any]) -> Any:
        """A root that is apart from the others and near the axis is its own conjugate."""
        discs = _roots(coefficients)
        if not all(_is_apart(disc, discs) for disc in discs):
            raise FloatingPointError("two roots cannot be told apart")
        real = _python.sorted((disc.re, disc.error) for disc in discs if abs(disc.im) <= disc.error)
        if place > len(real):
            raise _python.ValueError("the polynomial has too few real roots here")
        return _Disc(real[place - 1][0], 0, real[place - 1][1])

    def rootsum(self, coefficients: Sequence[Any], term: Callable[[Any], Any]) -> Any:
        if len(coefficients) > 1 and coefficients[0] == 0:
            return term(Fraction(0)) + self.rootsum(coefficients[1:], term)
        return sum(map(term, _roots(coefficients)), Fraction(0))

    def compare(self, *parts: Any) -> Any:
        steps = zip(parts[::2], parts[1::2], parts[2::2])
        return all(_SIGNS[sign](0 if a == b else self.sign(a - b), 0) for a, sign, b in steps)

    def all(self, *conditions: Callable[[], Any]) -> Any:
        return all(condition() for condition in conditions)

    def any(self, *conditions: Callable[[], Any]) -> Any:
        return any(condition() for condition in conditions)

    def cases(self, condition: Any, yes: Callable[[], Any], no: Callable[[], Any]) -> Any:
        return (yes() if condition else no()) * Fraction(1)

    def indicator(self, condition: Any) -> Any:
        return Fraction(condition)
