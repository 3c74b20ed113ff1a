from __future__ import annotations

import builtins as _python
import decimal
import functools
import inspect
import math as _floats
import numbers
from decimal import Decimal
from typing import Any, Callable, Sequence

from discs import _SIGNS, _Disc, _NearPole, _Numbers
from evaluator import _each, _exact
from mkc._root_sum import _root_sum

# A formula calls its functions through `_math`, which finds those for the kind of its arguments.
import contextvars as _contextvars


class _Symbols:
    """The same functions on SymPy's expressions."""

    def __getattr__(self, name: str) -> Any:
        import sympy
        x = sympy.Dummy("x")
        relations = {sign: functools.partial(sympy.Rel, rop=sign) for sign in _SIGNS}

        def polynomial(terms: Sequence[Any]) -> Any:
            return sympy.Add(*(term * x**k for k, term in _python.enumerate(terms)))

        return {
            "inf": sympy.oo, "power": sympy.Pow, "abs": sympy.Abs, "min": sympy.Min, "max": sympy.Max,
            "root": lambda place, terms: sympy.CRootOf(polynomial(terms), place - 1),
            "rootsum": lambda terms, term: _root_sum(polynomial(terms), sympy.Lambda(x, term(x)), x),
            "compare": lambda *parts: sympy.And(*(relations[sign](a, b)
                                                  for a, sign, b in zip(parts[::2], parts[1::2], parts[2::2]))),
            "all": lambda *conditions: sympy.And(*(condition() for condition in conditions)),
            "any": lambda *conditions: sympy.Or(*(condition() for condition in conditions)),
            "cases": lambda condition, yes, no: sympy.Piecewise((yes(), condition), (no(), True)),
            "binomial": lambda n, k: sympy.Piecewise((sympy.binomial(n, k), n >= k), (0, True)),
            "indicator": lambda condition: sympy.Piecewise((1, condition), (0, True)),
        }.get(name) or getattr(sympy, name)


class _Nothing:
    """Stands for every number and every function, to find the shape of a result."""

    def _itself(self, *_: Any) -> Any:
        return self

    __getattr__ = __call__ = __neg__ = __pow__ = __add__ = __radd__ = __sub__ = __rsub__ = _itself
    __mul__ = __rmul__ = __truediv__ = __rtruediv__ = _itself


class _Math:
    """The functions for the kind of number in use."""

    kind: _contextvars.ContextVar[Any] = _contextvars.ContextVar("kind")

    def __getattr__(self, name: str) -> Any:
        return getattr(_Math.kind.get(), name)

    @staticmethod
    def run(kind: Any, formula: Callable[..., Any], point: Sequence[Any]) -> Any:
        token = _Math.kind.set(kind)
        try:
            return formula(*point)
        finally:
            _Math.kind.reset(token)


_math = _Math()


def _undefined(formula: Callable[..., Any], count: int) -> Any:
    shape = _Math.run(_Nothing(), formula, [_Nothing()] * count)
    return _each(lambda value: _floats.nan if isinstance(value, _Nothing) else float(value), shape)


def _digits_of(number: Any) -> int:
    """The precision of a float of mpmath or of SymPy."""
    return int(getattr(getattr(number, "context", None), "dps", getattr(number, "_prec", 0) // 3))


def _in_numbers(formula: Callable[..., Any], point: Sequence[Any], is_exact: bool = False) -> Any:
    if any(isinstance(number, float) and not _floats.isfinite(number) for number in point):
        return _undefined(formula, len(point))
    precise = [number for number in point if not isinstance(number, (numbers.Rational, float))]
    zero = 0 * precise[0] if precise else None
    wanted = 18 if zero is None else 3 + _python.max(decimal.getcontext().prec, _digits_of(precise[0]))

    def settled(value: Any, is_last: bool) -> Any:
        value = _Numbers.real(value)
        if not isinstance(value, _Disc):
            return value
        if value.error.scaleb(wanted) <= abs(value.re):
            return value.re
        if (value.size() + value.error).adjusted() < -330 and (zero is None or is_last):
            return Decimal(0)
        raise FloatingPointError("the formula cancels too many digits")

    def rounded(value: Any) -> Any:
        if zero is None and not isinstance(value, (Decimal, float)):
            return value if is_exact else float(decimal.Context(30).divide(value.numerator, value.denominator))
        if zero is None or isinstance(value, float):
            return float(value)
        if not isinstance(value, Decimal):
            return (zero + value.numerator) / value.denominator
        sign, digits, exponent = value.as_tuple()
        ten = precise[0].func(10, precision=precise[0]._prec) if hasattr(zero, "evalf") else zero + 10
        return int(Decimal((sign, digits, 0))) * ten**exponent

    for factor in (1, 3, 10, 30, 90):
        context = decimal.Context((wanted + 22) * factor, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)
        try:
            with decimal.localcontext(context):
                kind = _Numbers(10**6 if is_exact else 100 * context.prec)
                values = _Math.run(kind, formula, list(map(_exact, point)))
                values = _each(lambda value: settled(value, factor == 90), values)
            return _each(rounded, values)
        except (FloatingPointError, _NearPole, decimal.Overflow):
            if factor == 90:
                raise


def _on_grids(formula: Callable[..., Any], arrays: Sequence[Any]) -> Any:
    import numpy
    grids = numpy.broadcast_arrays(*(numpy.asarray(array, float) for array in arrays))
    undefined, results = _undefined(formula, len(arrays)), []
    for point in zip(*(grid.flat for grid in grids)):
        try:
            results.append(_in_numbers(formula, point))
        except (_python.ArithmeticError, _python.ValueError):
            results.append(undefined)
    zeros = sum(0.0 * array for array in arrays if getattr(array, "ndim", 0))  # It keeps a pandas index.

    def gathered(_: Any, *values: Any) -> Any:
        grid = zeros + numpy.reshape(values, grids[0].shape)
        return grid == 1 if values and all(isinstance(value, bool) for value in values) else grid
    return _each(gathered, undefined, *results)


def _closed(formula: Callable[..., Any]) -> Callable[..., Any]:
    signature = inspect.signature(formula)

    @functools.wraps(formula)
    def function(*by_place: Any, **by_name: Any) -> Any:
        point = signature.bind(*by_place, **by_name).args
        if any(getattr(number, "ndim", 0) for number in point):
            return _on_grids(formula, point)
        is_exact = all(isinstance(number, numbers.Rational) and not hasattr(number, "dtype") for number in point)
        point = tuple(number.item() if hasattr(number, "dtype") else number for number in point)
        if all(isinstance(number, float) or (_exact(number) is not None and not getattr(number, "is_Rational", False))
               for number in point):
            return _in_numbers(formula, point, is_exact)
        import sympy
        return _Math.run(_Symbols(), formula, list(map(sympy.sympify, point)))

    return function
