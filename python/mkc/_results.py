"""What a chain answers, and how that shows in a notebook."""
from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import Any

from ._process import Error

_MOST_ROWS = 40
_LONGEST = 3000


def _typeset(value: Any) -> str:
    import sympy
    if isinstance(value, str):
        return r"\text{" + re.sub(r"[\\{}$%&#^~_]", " ", value) + "}"
    if isinstance(value, Mapping):
        pairs = (f"{_typeset(key)}: {_typeset(own)}" for key, own in value.items())
        return r"\left\{" + r",\ ".join(pairs) + r"\right\}"
    if isinstance(value, (list, tuple)):
        return r"\left[" + r",\ ".join(map(_typeset, value)) + r"\right]"
    return str(sympy.latex(value))


class Values(Mapping[Any, Any]):
    """A mapping whose values become SymPy's only when they are asked for."""

    def __init__(self, written: Mapping[Any, Any], convert: Callable[[Any, Any], Any],
                 aliases: Mapping[str, Hashable] | None = None) -> None:
        self._written, self._convert, self._aliases = written, convert, aliases or {}
        self._converted: dict[Any, Any] = {}

    def __getitem__(self, key: Any) -> Any:
        key = tuple(key) if isinstance(key, list) else key
        key = key if key in self._written else self._aliases.get(key, key)
        if key not in self._converted:
            self._converted[key] = self._convert(key, self._written[key])
        return self._converted[key]

    def __contains__(self, key: object) -> bool:
        return key in self._written or key in self._aliases

    def __iter__(self) -> Iterator[Any]:
        return iter(self._written)

    def __len__(self) -> int:
        return len(self._written)

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)

    def _rows(self) -> Iterator[tuple[Any, Any]]:
        for key in itertools.islice(self, _MOST_ROWS):
            length = len(str(self._written[key]))
            if self._written[key] not in (None, []):
                yield key, self[key] if length <= _LONGEST else f"({length:,} characters)"
        if len(self) > _MOST_ROWS:
            yield "...", f"({len(self) - _MOST_ROWS:,} more)"

    def __repr__(self) -> str:
        return "{" + ", ".join(f"{key!r}: {value!r}" for key, value in self._rows()) + "}"

    def _repr_latex_(self) -> str:
        rows = (rf"{_typeset(key)} & \displaystyle {_typeset(value)}" for key, value in self._rows())
        return r"$$\begin{array}{ll}" + r" \\[1ex] ".join(rows) + r"\end{array}$$"


class Dump(str):
    """The text of a pass. In a notebook, a graph shows as a picture."""

    _draw: Callable[[], str]

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)

    def _repr_svg_(self) -> str | None:
        try:
            return self._draw()
        except Error:
            return None

    def _repr_pretty_(self, printer: Any, is_cycle: bool) -> None:
        printer.text(str(self))
