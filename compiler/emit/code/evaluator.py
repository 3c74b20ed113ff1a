from __future__ import annotations

import decimal
import functools
import inspect
import numbers
from decimal import Decimal
from fractions import Fraction
from typing import Any, Callable, Sequence


# A formula can cancel away every digit of a float. So floats go through it as balls: decimals that carry a bound
# on their error. Their precision grows until that bound is too small to show in the result.
class _Ball:
    __slots__ = ("value", "error")

    def __init__(self, value: Decimal, error: Any = 0) -> None:
        self.value = +value
        self.error = error + abs(value).scaleb(1 - decimal.getcontext().prec)

    @staticmethod
    def of(number: Any) -> _Ball:
        if isinstance(number, Fraction):
            return _Ball(Decimal(number.numerator) / Decimal(number.denominator))
        return number if isinstance(number, _Ball) else _Ball(Decimal(number))

    def __neg__(self) -> _Ball:
        return _Ball(-self.value, self.error)

    def __add__(self, other: Any) -> _Ball:
        b = _Ball.of(other)
        return _Ball(self.value + b.value, self.error + b.error)

    def __mul__(self, other: Any) -> _Ball:
        b = _Ball.of(other)
        return _Ball(self.value * b.value, abs(self.value) * b.error + (abs(b.value) + b.error) * self.error)

    def __truediv__(self, other: Any) -> _Ball:
        b = _Ball.of(other)
        if abs(b.value) <= 2 * b.error:
            raise FloatingPointError
        quotient = self.value / b.value
        return _Ball(quotient, 2 * (self.error + abs(quotient) * b.error) / abs(b.value))

    def __pow__(self, exponent: int) -> _Ball:
        if exponent == 1:
            return self
        half = (self * self) ** (exponent // 2)
        return half * self if exponent % 2 else half

    def __sub__(self, other: Any) -> _Ball:
        return self + -_Ball.of(other)

    def __rsub__(self, other: Any) -> _Ball:
        return -self + _Ball.of(other)

    def __rtruediv__(self, other: Any) -> _Ball:
        return _Ball.of(other) / self

    __radd__, __rmul__ = __add__, __mul__

    def __float__(self) -> float:
        if self.error * 10**18 > abs(self.value):
            raise FloatingPointError
        return float(self.value)


def _each(convert: Callable[..., Any], first: Any, *others: Any) -> Any:
    """Converts the values of results of one shape, place by place."""
    if isinstance(first, dict):
        return {key: _each(convert, value, *(other[key] for other in others)) for key, value in first.items()}
    if isinstance(first, list):
        return [_each(convert, *values) for values in zip(first, *others)]
    is_no_number = isinstance(first, bool) or (isinstance(first, float) and abs(first) == float("inf"))
    return first if is_no_number else convert(first, *others)


def _exact(number: Any) -> Fraction | None:
    if isinstance(number, numbers.Rational):
        above, below = (part() if callable(part) else part for part in (number.numerator, number.denominator))
        return Fraction(int(above), int(below))
    if hasattr(number, "as_integer_ratio"):
        return Fraction(*map(int, number.as_integer_ratio()))
    if hasattr(number, "_mpf_"):
        sign, mantissa, exponent, _ = number._mpf_
        return Fraction(-int(mantissa) if sign else int(mantissa)) * Fraction(2) ** int(exponent)
    return None


def _in_floats(formula: Callable[..., Any], point: Sequence[Any]) -> Any:
    point = [number if isinstance(number, float) else _exact(number) for number in point]
    for digits in (40, 160, 640, 2560):
        with decimal.localcontext(decimal.Context(digits, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX, traps=[])):
            try:
                return _each(float, formula(*map(_Ball.of, point)))
            except FloatingPointError:
                continue
    return _each(float, formula(*map(Fraction, point)))


def _on_arrays(formula: Callable[..., Any], arrays: Sequence[Any]) -> Any:
    import numpy
    grids = numpy.broadcast_arrays(*(numpy.asarray(array, float) for array in arrays))
    undefined = _in_floats(formula, [float("nan")] * len(arrays))
    results = []
    for point in zip(*(grid.flat for grid in grids)):
        try:
            results.append(_in_floats(formula, point))
        except ZeroDivisionError:
            results.append(undefined)
    zeros = sum(0.0 * array for array in arrays if getattr(array, "ndim", 0))  # It keeps a pandas index.
    return _each(lambda _, *values: zeros + numpy.reshape(values, grids[0].shape), undefined, *results)


def _evaluated(formula: Callable[..., Any]) -> Callable[..., Any]:
    signature = inspect.signature(formula)

    @functools.wraps(formula)
    def function(*by_place: Any, **by_name: Any) -> Any:
        point = signature.bind(*by_place, **by_name).args
        kinds = {getattr(getattr(number, "dtype", None), "kind", "") for number in point} - {""}
        if any(getattr(number, "ndim", 0) for number in point) and kinds <= set("fiu"):
            return _on_arrays(formula, point)
        if kinds:
            point = tuple(number.item() if getattr(number, "ndim", 1) == 0 else number for number in point)
        if all(isinstance(number, float) or _exact(number) is not None for number in point):
            inexact = [number for number in point if not isinstance(number, numbers.Rational)]
            precise = [number for number in inexact if not isinstance(number, float)]
            if precise:
                zero = 0 * precise[0]
                return _each(lambda x: (zero + x.numerator) / x.denominator, formula(*map(_exact, point)))
            if inexact or kinds:
                return _in_floats(formula, point)
        return formula(*(Fraction(number) if isinstance(number, int) else number for number in point))

    return function
