"""From the matrices and the states of Python to a list of edges."""
from __future__ import annotations

import json
import numbers
import re
import unicodedata
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence, Set
from fractions import Fraction
from typing import Any, Optional

from ._formulas import Symbols
from ._process import InputError

Edge = tuple[int, int, Any]
# The size of a matrix, its entries, and its own names for the states.
Entries = tuple[int, Iterable[Edge], Optional[list[Hashable]]]
UNNAMED = "state #"
_HEADER = ("from state", "to state", "value of edge")
_MISSING = ("na", "nan", "null", "none")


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
        is_name = (isinstance(state, str) and re.fullmatch(r"[^\W\d]\w*([ .-]\w+)*", state) and state not in _HEADER
                   and state.lower() not in _MISSING and unicodedata.is_normalized("NFC", state))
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


def _is_unnamed(side: Any, other: Any) -> bool:
    """Whether a side of a frame only counts its rows or columns."""
    if list(side) != list(range(len(other))) or side.name is not None:
        return False
    if type(side).__name__ != "RangeIndex" and not set(side).isdisjoint(other):
        raise InputError("the sides of the frame differ, and may be meant by name or by place; for the one, name "
                         "them with .rename_axis(), and for the other, pass .to_numpy() and states=")
    return True


def _has_margins(frame: Any) -> bool:
    """Whether the last row and the last column of a crosstab hold the sums of the others."""
    import numpy
    cells = frame.to_numpy()
    return (min(cells.shape) > 1 and cells.dtype.kind in "iuf" and frame.index[-1] == frame.columns[-1]
            and str(frame.index[-1]).lower() in ("all", "total", "sum")
            and numpy.allclose(cells[:-1].sum(0), cells[-1]) and numpy.allclose(cells[:, :-1].sum(1), cells[:, -1]))


def _entries_of_frame(frame: Any) -> Entries:
    rows, columns = list(frame.index), list(frame.columns)
    if len(set(rows)) < len(rows) or len(set(columns)) < len(columns):
        raise InputError("a side of the frame names a state twice")
    if _has_margins(frame):
        return _entries_of_frame(frame.iloc[:-1, :-1])
    if set(rows) != set(columns):
        if _is_unnamed(frame.index, columns):
            rows = columns
        elif _is_unnamed(frame.columns, rows):
            columns = rows
        elif set(rows).isdisjoint(columns):
            raise InputError("the rows and the columns of the frame must name the same states")
    # A crosstab lacks the row of a state that is never left, and the column of one that is never entered.
    places = {state: place for place, state in enumerate(dict.fromkeys(rows + columns))}
    cells = [frame.iloc[:, column].to_numpy() for column in range(len(columns))]
    entries = ((i, places[state], own[i]) for i in range(len(rows)) for state, own in zip(columns, cells))
    return len(places), entries, list(places)


def _entries_by_name(rows: Mapping[Any, Any]) -> Entries:
    if not all(hasattr(row, "items") for row in rows.values()):
        raise InputError("if one row maps states to entries, each must")
    entries = [(source, target, value) for source, row in rows.items() for target, value in row.items()]
    names = list(dict.fromkeys([*rows, *(target for _, target, _ in entries)]))
    places = {state: place for place, state in enumerate(names)}
    return len(names), ((places[source], places[target], value) for source, target, value in entries), names


def _has_names(row: Any) -> bool:
    """A series that only counts its items is a plain row."""
    return isinstance(row, Mapping) or (hasattr(row, "items") and list(row.index) != list(range(len(row))))


def entries_of(matrix: Any, states: list[Hashable] | None) -> Entries:
    """`states` are those that the caller gave."""
    if hasattr(matrix, "columns") and hasattr(matrix, "iloc"):
        return _entries_of_frame(matrix)
    if hasattr(matrix, "tocoo"):
        if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
            raise InputError(f"the matrix is not square: its shape is {matrix.shape}")
        sparse = matrix.tocoo()
        return matrix.shape[0], zip(sparse.row.tolist(), sparse.col.tolist(), sparse.data), None
    if isinstance(matrix, Mapping):
        return _entries_by_name(matrix)
    if hasattr(matrix, "dtype") and getattr(matrix, "ndim", 0) == 2:
        import numpy
        for i, j in numpy.argwhere(numpy.ma.getmaskarray(matrix))[:1]:
            raise InputError(f"the entry [{i}, {j}] is masked; .filled(0) makes such entries 0")
        matrix = numpy.asarray(matrix, dtype=int if matrix.dtype == bool else None)
    elif hasattr(matrix, "tolist"):
        matrix = matrix.tolist()
    try:
        rows = list(matrix)
        if any(map(_has_names, rows)):
            return _entries_of_named_rows(rows, states)
        if any(isinstance(row, (str, bytes, Set)) for row in rows):
            raise TypeError
        table = [list(row) for row in rows]
    except TypeError:
        raise InputError("a matrix is a list of rows, a mapping of mappings, an array or a data frame") from None
    for place, row in enumerate(table):
        if len(row) != len(table):
            raise InputError(f"the matrix is not square: row {place} of {len(table)} has {len(row)} cells")
    return len(table), ((i, j, value) for i, row in enumerate(table) for j, value in enumerate(row)), None


def _entries_of_named_rows(rows: list[Any], states: list[Hashable] | None) -> Entries:
    """The rows name their targets, but not their own states."""
    numbers: list[Hashable] = list(range(len(rows)))
    for sources in states or numbers, numbers:
        found = _entries_by_name(dict(zip(sources, rows)))
        if len(sources) == found[0] == len(rows):
            return found
    raise InputError("the rows name states, so states= must list those, in the order of the rows")


def filled(size: int, entries: Mapping[tuple[int, int], Any], has_rates: bool, in_floats: bool) -> Any:
    """SymPy's matrix, or SciPy's. Rates get the diagonal that makes each row sum to 0."""
    if has_rates:
        entries = {place: value for place, value in entries.items() if place[0] != place[1]}
        for (source, _), value in list(entries.items()):
            entries[source, source] = entries.get((source, source), 0) - value
    if not in_floats:
        import sympy
        return sympy.SparseMatrix(size, size, entries)
    import scipy.sparse
    places = [source for source, _ in entries], [target for _, target in entries]
    return scipy.sparse.csr_matrix((list(map(float, entries.values())), places), shape=(size, size))


def edge_list(labels: Sequence[str], edges: Iterable[Edge], symbols: Symbols) -> bytes:
    def lines() -> Iterator[str]:
        yield "\t".join(_HEADER)
        # A loop of 0 declares each state, in order.
        yield from (f"{label}\t{label}\t0" for label in labels)
        for source, target, value in edges:
            if type(value).__name__ == "MaskedConstant":
                raise InputError(f"the entry [{source}, {target}] is masked; .filled(0) makes such entries 0")
            if not isinstance(value, numbers.Number) or value:
                text = " ".join(symbols.write(value).replace('"', "'").split())
                yield f'{labels[source]}\t{labels[target]}\t"{text}"'

    return "\n".join(lines()).encode(errors="replace")
