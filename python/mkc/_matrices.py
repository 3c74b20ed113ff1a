"""From the matrices and the states of Python to a list of edges."""
from __future__ import annotations

import json
import numbers
import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any

from ._formulas import Symbols
from ._process import InputError

Edge = tuple[int, int, Any]
UNNAMED = "state #"
_HEADER = ("from state", "to state", "value of edge")


def _plain_label(state: Any, depth: int = 0) -> str | None:
    # As in Python, 1.0 and True are 1.
    number: Any = state
    if isinstance(state, numbers.Real) and -2**62 < number < 2**62 and number == int(number):
        return str(int(number))
    if isinstance(state, str) and depth == 0 and re.fullmatch(r"0|-?[1-9][0-9]{0,17}", state):
        return state
    if not isinstance(state, tuple) or depth >= 8:
        return None
    parts = [_plain_label(part, depth + 1) for part in state]
    return None if None in parts else "[" + ",".join(map(str, parts)) + "]"


def labels_of(states: Sequence[Hashable]) -> dict[str, Hashable]:
    """A state keeps its own spelling where mkc can read that, so that a question can name it."""
    labels: dict[str, Hashable] = {}
    for place, state in enumerate(states):
        is_name = isinstance(state, str) and re.fullmatch(r"[^\W\d]\w*([ .-]\w+)*", state) and state not in _HEADER
        label = str(state) if is_name else _plain_label(state)
        labels[label if label and label not in labels else f"{UNNAMED}{place}"] = state
    return labels


def state_of(label: str) -> Hashable:
    """A list of mkc is a tuple."""
    def frozen(value: Any) -> Any:
        return tuple(map(frozen, value)) if isinstance(value, list) else value

    if re.fullmatch(r"-?[1-9][0-9]*/[1-9][0-9]*", label):
        return Fraction(label)
    if not re.fullmatch(r"\[.*\]|0|-?[1-9][0-9]*|true|false", label):
        return label
    try:
        state: Hashable = frozen(json.loads(re.sub(r"(?!true\b|false\b)\b[^\W\d]\w*", r'"\g<0>"', label)))
    except (ValueError, RecursionError):
        return label
    return state


def entries_of(matrix: Any) -> tuple[int, Iterable[Edge], list[Hashable] | None]:
    """Its size, its entries, and its own names for the states."""
    names = None
    if hasattr(matrix, "columns") and hasattr(matrix, "iloc"):
        rows, columns = list(matrix.index), list(matrix.columns)
        if len(rows) == len(set(rows)) == len(columns) and set(rows) == set(columns):
            names, matrix = rows, matrix.loc[rows, rows]
        elif rows == list(range(len(rows))) or columns == list(range(len(columns))):
            names = columns if rows == list(range(len(rows))) else rows
        else:
            raise InputError("the rows and the columns of the frame must name the same states")
        matrix = list(zip(*(matrix.iloc[:, column].to_numpy() for column in range(len(columns)))))
    if hasattr(matrix, "tocoo"):
        if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
            raise InputError(f"the matrix is not square: its shape is {matrix.shape}")
        sparse = matrix.tocoo()
        return matrix.shape[0], zip(sparse.row.tolist(), sparse.col.tolist(), sparse.data), names
    if hasattr(matrix, "dtype") and getattr(matrix, "ndim", 0) == 2:
        import numpy
        matrix = numpy.asarray(matrix, dtype=int if matrix.dtype == bool else None)
    elif hasattr(matrix, "tolist"):
        matrix = matrix.tolist()
    try:
        table = [list(row) for row in matrix]
    except TypeError:
        raise InputError("a matrix is a list of rows, an array or a data frame") from None
    for place, row in enumerate(table):
        if len(row) != len(table):
            raise InputError(f"the matrix is not square: row {place} of {len(table)} has {len(row)} cells")
    return len(table), ((i, j, value) for i, row in enumerate(table) for j, value in enumerate(row)), names


def edge_list(labels: Sequence[str], edges: Iterable[Edge], symbols: Symbols) -> bytes:
    def lines() -> Iterator[str]:
        yield "\t".join(_HEADER)
        # A loop of 0 declares each state, in order.
        yield from (f"{label}\t{label}\t0" for label in labels)
        for source, target, value in edges:
            if not isinstance(value, numbers.Number) or value:
                text = " ".join(symbols.write(value).replace('"', "'").split())
                yield f'{labels[source]}\t{labels[target]}\t"{text}"'

    return "\n".join(lines()).encode(errors="replace")
