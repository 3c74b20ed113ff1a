"""Between the formulas of mkc, which are text, and SymPy's. SymPy is imported only when it is needed."""
from __future__ import annotations

import math
import numbers
import re
import sys
from decimal import Decimal
from typing import Any

from ._process import InputError

_TOKEN = re.compile(r"[-+*/^()]|[^-+*/^()\s]+")
_BRACKET = re.compile(r"[()]")


def _digits(number: Any) -> str:
    # Python refuses to convert a long integer directly.
    return str(Decimal(int(number)))


def number_of(text: str) -> Any:
    """A decimal of JSON as a float, or as SymPy's Float if a float lacks the range or the digits."""
    value = float(text)
    digits = len(text.partition("e")[0].replace(".", "").lstrip("-0"))
    if digits == 0 or (digits <= 17 and sys.float_info.min <= abs(value) < math.inf):
        return value
    import mpmath
    import sympy
    # SymPy would spell out the power of 10, which may have billions of digits.
    with mpmath.workdps(max(digits, 17)):
        return sympy.Float(mpmath.mpf(text), max(digits, 17))


class Symbols:
    """The caller's own symbols, each under a name that mkc can read."""

    def __init__(self) -> None:
        self._by_name: dict[str, Any] = {}
        self._names: dict[Any, str] = {}

    def __getitem__(self, name: str) -> Any:
        import sympy
        return self._by_name.get(name) or sympy.Symbol(name)

    def copy(self) -> Symbols:
        other = Symbols()
        other._by_name, other._names = dict(self._by_name), dict(self._names)
        return other

    def known_name(self, symbol: Any) -> str:
        """A string, or a symbol with other assumptions, stands for the symbol of that name."""
        alike = (name for own, name in self._names.items() if str(own) == str(symbol))
        return self._names.get(symbol, next(alike, str(symbol)))

    def name_of(self, symbol: Any) -> str:
        if symbol not in self._names:
            name = str(symbol) if re.fullmatch(r"[^\W\d](?:[^\W\d]|[0-9])*", str(symbol)) else "p"
            name += "_" if name in "for in if then else and or not true false".split() else ""
            while name in self._by_name:
                name += f"_{len(self._names)}"
            self._by_name[name], self._names[symbol] = symbol, name
        return self._names[symbol]

    def write(self, value: Any) -> str:
        """A float is the shortest decimal that gives it."""
        if isinstance(value, str):
            return value
        if isinstance(value, numbers.Rational):
            return _digits(value.numerator) + (f"/{_digits(value.denominator)}" if value.denominator != 1 else "")
        if isinstance(value, (numbers.Real, Decimal)):
            if not math.isfinite(value):
                raise InputError(f"{value} is not a finite number")
            return repr(float(value)) if type(value).__module__.startswith(("sympy", "mpmath")) else str(value)
        import sympy
        try:
            expression = value if isinstance(value, sympy.Basic) else sympy.sympify(value, strict=True)
        except sympy.SympifyError:
            raise InputError(f"{value!r} is neither a number nor a formula") from None
        if expression.is_Rational or expression.is_Float:
            return self.write(expression if expression.is_Rational else float(expression))
        if expression.is_Symbol or isinstance(expression, sympy.Indexed):
            return self.name_of(expression)
        if expression.is_Add or expression.is_Mul or (expression.is_Pow and expression.exp.is_Integer):
            sign = "+" if expression.is_Add else "*" if expression.is_Mul else "^"
            return sign.join(f"({self.write(part)})" for part in expression.args)
        raise InputError(f"{expression} is not a rational function")


class Reader:
    """Builds each sum and each product in one step, and a factor that formulas share only once."""

    def __init__(self, symbols: Symbols) -> None:
        self._symbols = symbols
        self._known: dict[tuple[str, int], Any] = {}

    def __call__(self, text: str) -> Any:
        import sympy
        if text in ("inf", "-inf"):
            return sympy.oo if text == "inf" else -sympy.oo
        terms: list[Any] = []
        factors: list[Any] = []
        sign, divides, base = 1, False, ""
        tokens = self._tokens(text) + ["+"]
        for place, token in enumerate(tokens):
            if token in ("+", "-"):
                if factors:
                    terms.append(sympy.Mul(sign, *factors))
                factors, sign, divides = [], -1 if token == "-" else 1, False
            elif token in ("*", "/"):
                divides = token == "/"
            elif tokens[place + 1] == "^":
                base = token
            elif token != "^":
                exponent = int(token) if base else 1
                factors.append(self._power(base or token, -exponent if divides else exponent))
                base = ""
        return sympy.Add(*terms)

    @staticmethod
    def _tokens(text: str) -> list[str]:
        """A group in brackets is one token."""
        tokens: list[str] = []
        depth = begin = 0
        for bracket in _BRACKET.finditer(text):
            depth += 1 if bracket[0] == "(" else -1
            if depth == 1 and bracket[0] == "(":
                tokens += _TOKEN.findall(text, begin, bracket.start())
                begin = bracket.start()
            elif depth == 0:
                tokens.append(text[begin:bracket.end()])
                begin = bracket.end()
        return tokens + _TOKEN.findall(text, begin)

    def _power(self, base: str, exponent: int) -> Any:
        import sympy
        if base[0].isdigit():
            return sympy.Integer(int(Decimal(base))) ** exponent
        if (base, exponent) not in self._known:
            self._known[base, exponent] = (self._power(base, 1) ** exponent if exponent != 1
                                           else self(base[1:-1]) if base[0] == "(" else self._symbols[base])
        return self._known[base, exponent]
