"""Between the formulas of mkc, which are text, and SymPy's. SymPy is imported only when it is needed."""
from __future__ import annotations

import itertools
import math
import numbers
import re
import sys
import unicodedata
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ._process import InputError
from ._root_sum import _root_sum

_TOKEN = re.compile(r"[-+*/^(),]|[^-+*/^(),\s]+")
_RELATIONS = {"<", "<=", ">", ">=", "==", "!="}
_RESERVED = "for in if then else and or not true false inf state".split()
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


def fraction_of(text: str) -> Fraction:
    return Fraction(*(int(Decimal(part)) for part in text.split("/")))


def _replaced(text: str, words: dict[str, str]) -> str:
    if not words:
        return text
    pattern = "|".join(map(re.escape, sorted(words, key=len, reverse=True)))
    return re.sub(rf"(?<![\w\\])(?:{pattern})(?!\w)", lambda found: words[found[0]], text)


def _shortest(value: Any) -> str:
    """A float of SymPy or mpmath, which may have more digits or more range than Python's."""
    import mpmath
    own = mpmath.mp.make_mpf(value._mpf_)
    if not mpmath.isfinite(own):
        raise InputError(f"{value} is not a finite number")
    bits = max(getattr(value, "_prec", mpmath.mp.prec), value._mpf_[3])
    if bits <= 53 and sys.float_info.min <= abs(float(own)) < math.inf:
        return repr(float(own))
    with mpmath.workprec(bits):
        return str(next(text for digits in itertools.count(1) if mpmath.mpf(text := mpmath.nstr(own, digits)) == own))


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

    def unlike_all(self, name: str) -> Any:
        """A symbol for a name that a formula binds."""
        import sympy
        return sympy.Dummy(name) if sympy.Symbol(name) in self._names else sympy.Symbol(name)

    def known_name(self, symbol: Any) -> str:
        """A string, or a symbol with other assumptions, stands for the symbol of that name."""
        alike = (name for own, name in self._names.items() if str(own) == str(symbol))
        return self._names.get(symbol, next(alike, str(symbol)))

    def name_of(self, symbol: Any) -> str:
        if symbol not in self._names:
            name = str(symbol)
            if (not re.fullmatch(r"[^\W\d](?:[^\W\d]|[0-9])*", name) or not unicodedata.is_normalized("NFC", name)
                    or name in _RESERVED or name in self._by_name):
                # The ending keeps it from capturing a name of the caller's.
                name = f"{re.sub(r'^[0-9_]+|[^A-Za-z0-9_]', '', name) or 'symbol'}__{len(self._names)}"
            while name in self._by_name:
                name += f"_{len(self._names)}"
            self._by_name[name], self._names[symbol] = symbol, name
        return self._names[symbol]

    def _renamed(self) -> dict[str, str]:
        """The names in mkc of the symbols that are spelt otherwise in Python, by that spelling."""
        spelt = {str(symbol): name for symbol, name in self._names.items() if "__" in name}
        return {own: name for own, name in spelt.items()
                if own not in self._by_name and own not in _RESERVED and re.search(r"[^\W\d]", own)}

    def for_mkc(self, text: str) -> str:
        """Text may spell a symbol as Python does, as in `diff(mean(state), \\mu)`."""
        return _replaced(text, self._renamed())

    def for_python(self, text: str) -> str:
        return _replaced(text, {name: own for own, name in self._renamed().items()})

    def write(self, value: Any) -> str:
        """A float is the shortest decimal that gives it."""
        if isinstance(value, str):
            return self.for_mkc(value) if self._names else value
        if hasattr(value, "_mpf_") and not isinstance(value, numbers.Rational) and getattr(value, "is_Float", True):
            return _shortest(value)
        if isinstance(value, numbers.Rational):
            return _digits(value.numerator) + (f"/{_digits(value.denominator)}" if value.denominator != 1 else "")
        if isinstance(value, (numbers.Real, Decimal)):
            if re.search("nan|inf", str(value).lower()):
                raise InputError(f"{value} is not a finite number")
            return str(value)
        import sympy
        try:
            expression = value if isinstance(value, sympy.Basic) else sympy.sympify(value, strict=True)
        except sympy.SympifyError:
            raise InputError(f"{value!r} is neither a number nor a formula") from None
        if expression.is_Rational or expression.is_Float:
            return self.write(expression)
        if expression.is_Symbol or isinstance(expression, sympy.Indexed):
            return self.name_of(expression)
        if expression.is_Add or expression.is_Mul or (expression.is_Pow and expression.exp.is_Integer):
            sign = "+" if expression.is_Add else "*" if expression.is_Mul else "^"
            return sign.join(f"({self.write(part)})" for part in expression.args)
        raise InputError(f"{expression} is not a rational function")

    def write_condition(self, condition: Any) -> str:
        if isinstance(condition, str):
            return self.for_mkc(condition)
        import sympy
        if isinstance(condition, bool) or condition is sympy.true or condition is sympy.false:
            return "true" if condition else "false"
        if isinstance(condition, (sympy.And, sympy.Or)):
            word = " and " if isinstance(condition, sympy.And) else " or "
            return word.join(f"({self.write_condition(part)})" for part in condition.args)
        if not getattr(condition, "is_Relational", False):
            raise InputError(f"{condition!r} is not a condition")
        return f"{self.write(condition.lhs)} {condition.rel_op} {self.write(condition.rhs)}"


class Reader:
    """Builds each sum and each product in one step, and a factor that formulas share only once."""

    def __init__(self, symbols: Symbols, bound: dict[str, Any] | None = None) -> None:
        self._symbols, self._bound = symbols, bound or {}
        self._known: dict[str | tuple[str, str, bool], Any] = dict(self._bound.items())

    def __call__(self, text: str) -> Any:
        return self._cases(self._tokens(text))

    def _cases(self, tokens: list[str]) -> Any:
        import sympy
        pieces = []
        while tokens[0] == "if":
            yes, no = tokens.index("then"), tokens.index("else")
            pieces.append((_number(self._condition(tokens[yes + 1:no])), self._condition(tokens[1:yes])))
            tokens = tokens[no + 1:]
        last = self._condition(tokens)
        return sympy.Piecewise(*pieces, (_number(last), True), evaluate=False) if pieces else last

    def _condition(self, tokens: list[str]) -> Any:
        import sympy
        for word, join in (("or", sympy.Or), ("and", sympy.And)):
            if word in tokens:
                return join(*map(self._condition, _split(tokens, {word})))
        sides = [self._sum(side) for side in _split(tokens, _RELATIONS)]
        signs = [token for token in tokens if token in _RELATIONS]
        return sympy.And(*(sympy.Rel(_number(a), _number(b), sign, evaluate=False)
                           for a, b, sign in zip(sides, sides[1:], signs))) if signs else sides[0]

    def _sum(self, tokens: list[str]) -> Any:
        import sympy
        if len(tokens) == 1:
            return self._atom(tokens[0])
        terms: list[Any] = []
        factors: list[Any] = []
        sign, divides, base = 1, False, ""
        tokens = tokens + ["+"]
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
                factors.append(self._power(base or token, token if base else "1", divides))
                base = ""
        return sympy.Add(*terms)

    @staticmethod
    def _tokens(text: str) -> list[str]:
        """A group in brackets is one token, together with the name of a function before it."""
        tokens: list[str] = []
        depth = begin = 0
        for bracket in _BRACKET.finditer(text):
            depth += 1 if bracket[0] == "(" else -1
            if depth == 1 and bracket[0] == "(":
                tokens += _TOKEN.findall(text, begin, bracket.start())
                begin = bracket.start()
                begin -= len(tokens.pop()) if text[begin - 1:begin].isalpha() else 0
            elif depth == 0:
                tokens.append(text[begin:bracket.end()])
                begin = bracket.end()
        return tokens + _TOKEN.findall(text, begin)

    def _power(self, base: str, exponent: str, divides: bool) -> Any:
        key = (base, exponent, divides)
        if key not in self._known:
            value = _number(self._atom(base))
            if divides or exponent != "1":
                value **= _number(self._atom(exponent)) * (-1 if divides else 1)
            self._known[key] = value
        return self._known[key]

    def _atom(self, token: str) -> Any:
        import sympy
        if token not in self._known:
            name, _, rest = token.partition("(")
            self._known[token] = (sympy.Integer(int(Decimal(token))) if token[0].isdigit()
                                  else self(rest[:-1]) if not name
                                  else self._call(name, _split(self._tokens(rest[:-1]), {","})) if rest
                                  else sympy.oo if name == "inf" else self._symbols[name])
        return self._known[token]

    def _call(self, name: str, arguments: list[list[str]]) -> Any:
        import sympy
        if name not in ("root", "rootsum"):
            function = getattr(sympy, name.title() if name in ("abs", "min", "max") else name)
            values = [_number(self._cases(each)) for each in arguments]
            # SymPy's binomial is not 0 for a negative number.
            is_cut = name == "binomial" and not (values[0].is_Symbol or values[0].is_nonnegative)
            return sympy.Piecewise((function(*values), values[0] >= 0), (0, True)) if is_cut else function(*values)
        x = self._symbols.unlike_all(arguments[0][0])
        inner = Reader(self._symbols, {**self._bound, arguments[0][0]: x})
        polynomial, last = (_number(inner._cases(each)) for each in arguments[1:])
        if name == "root":
            return sympy.CRootOf(polynomial, x, int(last) - 1)
        return _root_sum(polynomial, sympy.Lambda(x, last), x)


def _split(tokens: list[str], marks: set[str]) -> list[list[str]]:
    ends = [place for place, token in enumerate(tokens) if token in marks]
    return [tokens[begin + 1:end] for begin, end in zip([-1, *ends], [*ends, len(tokens)])]


def _number(value: Any) -> Any:
    """A condition counts as 1 or 0."""
    import sympy
    is_condition = value.is_Relational or value.is_Boolean
    return sympy.Piecewise((1, value), (0, True), evaluate=False) if is_condition else value
