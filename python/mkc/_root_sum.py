from __future__ import annotations

import builtins as _python
import functools
from typing import Any


# SymPy's own sum over roots factors its polynomial, loses the digits that cancel, and differentiates as if the roots
# stood still. Generated Python carries a copy of this file.
def _root_sum(polynomial: Any, term: Any, x: Any) -> Any:
    return _root_sum_class()(polynomial, term, x)


@functools.lru_cache(None)
def _root_sum_class() -> Any:
    import mpmath
    import sympy
    base: Any = sympy.RootSum

    class RootSum(base):  # type: ignore[misc]
        def __new__(cls, polynomial: Any, term: Any, x: Any) -> Any:
            whole = cls._new(sympy.PurePoly(polynomial, x), term, False)
            return whole if whole.free_symbols else whole.doit()

        def __reduce_ex__(self, protocol: Any) -> Any:
            return _root_sum, self.args

        def doit(self, **hints: Any) -> Any:
            """The sum of a rational function g is the top coefficient of g P' modulo P, over that of P."""
            polynomial, term, x = self.args
            if term(x).is_rational_function(x) and not term(x).atoms(sympy.Function):
                (above, below, own), _ = sympy.parallel_poly_from_expr(
                    [*term(x).as_numer_denom(), polynomial], x, field=True)
                if own.degree() > 0 and own.gcd(below).degree() == 0:
                    return (above * below.invert(own) * own.diff()).rem(own).nth(own.degree() - 1) / own.LC()
            return self

        def _eval_subs(self, old: Any, new: Any) -> Any:
            polynomial, term, x = self.args
            if old == x:
                return self
            new = sympy.Rational(new) if new.is_Float else new
            y = sympy.Dummy(x.name) if new.has(x) else x
            return RootSum(polynomial.subs(x, y).subs(old, new), sympy.Lambda(y, term(y).subs(old, new)), y)

        def _eval_derivative(self, variable: Any) -> Any:
            polynomial, term, x = self.args
            slope = term(x).diff(variable) - term(x).diff(x) * polynomial.diff(variable) / polynomial.diff(x)
            return RootSum(polynomial, sympy.Lambda(x, slope), x)

        def _eval_evalf(self, bits: int) -> Any:
            """Doubles the precision until two sums agree."""
            last = None
            for more in [] if self.free_symbols else [(bits + 64) << i for i in _python.range(7)]:
                with mpmath.workprec(more):
                    coefficients = [each._to_mpmath(more) for each in self.poly.all_coeffs()]
                    try:
                        roots = mpmath.polyroots(coefficients, more, cleanup=False, extraprec=more)
                    except mpmath.libmp.NoConvergence:
                        continue
                    places = [sympy.Expr._from_mpmath(mpmath.mpc(root), more) for root in roots]
                    terms = [self.fun(place).evalf(more // 3) for place in places]
                    if not all(term.is_finite for term in terms):
                        continue
                    total = sum(term._to_mpmath(more) for term in terms)
                    if last and abs(total - last) <= abs(total) / 2**bits:
                        is_real = abs(total.imag) <= abs(total) / 2**bits
                        return sympy.Expr._from_mpmath(mpmath.mpf(total.real) if is_real else total, bits)
                    last = total
            return None

    return RootSum
