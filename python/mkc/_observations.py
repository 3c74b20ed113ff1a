"""From sequences and frames to the table of observations that mkc counts."""
from __future__ import annotations

import csv
import io
import sys
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from ._matrices import labels_of
from ._process import InputError


def _is_missing(value: Any) -> bool:
    pandas = sys.modules.get("pandas")
    return value is None or (pandas is not None and (value is pandas.NA or value is pandas.NaT)) or value != value


def _table(rows: Iterable[Iterable[Any]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_ALL).writerows(
        ["NA" if _is_missing(cell) else cell for cell in row] for row in rows)
    return text.getvalue().encode(errors="replace")


def _panel(rows: list[tuple[Any, Any, Any]]) -> tuple[bytes, dict[str, Hashable]]:
    try:
        labels = labels_of(list(dict.fromkeys(state for _, _, state in rows if not _is_missing(state))))
    except TypeError:
        raise InputError("each state must be hashable") from None
    label_of = {state: label for label, state in labels.items()}
    named = ((who, when, label_of.get(state)) for who, when, state in rows)
    return _table([("subject", "time", "state"), *named]), labels


def table_of(data: Any, state: Any, subject: Any, time: Any) -> tuple[bytes, dict[str, Hashable] | None]:
    """The table, and the states by their labels, if it is known which column holds them."""
    if hasattr(data, "columns") and hasattr(data, "iloc"):
        for column in state, subject, time:
            if column is not None and column not in data.columns:
                raise InputError(f"the frame has no column {column!r}")
        if state is None and len(data.columns) > 1:
            if subject is not None or time is not None:
                raise InputError("subject= and time= need state= too")
            return _table([data.columns, *data.itertuples(index=False)]), None
        if subject is None and time is None and len(data.columns) > 1:
            raise InputError("say which columns are the subject and the time, with subject= and time=; "
                             f"for one sequence in the order of the rows, pass frame[{state!r}]")
        whose = data[subject].tolist() if subject is not None else [1] * len(data)
        numbers = {who: number for number, who in enumerate(dict.fromkeys(whose), 1)}
        times = _times(data[time]) if time is not None else _turns(whose)
        return _panel(list(zip((None if _is_missing(who) else numbers[who] for who in whose), times,
                               data[data.columns[0] if state is None else state].tolist())))
    if (state, subject, time) != (None, None, None):
        raise InputError("state=, subject= and time= name the columns of a frame")
    if isinstance(data, (Mapping, set, frozenset)) or not isinstance(data, Iterable):
        raise InputError("observations are a sequence of states, a list of such lists, or a data frame")
    items = _listed(data)
    are_several = bool(items) and all(isinstance(item, list) or getattr(item, "ndim", 0) == 1 for item in items)
    return _panel([(who, when, each) for who, sequence in enumerate(items if are_several else [items], 1)
                   for when, each in enumerate(_listed(sequence))])


def _times(column: Any) -> list[Any]:
    """mkc orders only numbers and plain dates, and would take other times in the order of the rows."""
    if getattr(column.dtype, "ordered", False):
        return list(column.cat.codes.where(column.notna()))
    if getattr(column.dtype, "tz", None):
        return list(column.dt.tz_convert(None))
    if column.dtype.kind == "m":
        return list(column.dt.total_seconds())
    return [getattr(when, "ordinal", when) for when in column.tolist()]


def _listed(sequence: Any) -> list[Any]:
    return list(sequence.tolist() if hasattr(sequence, "tolist") else sequence)


def _turns(subjects: list[Any]) -> list[int]:
    """For each row, how many rows of its subject there have been."""
    counts: dict[Any, int] = {}
    turns = []
    for who in subjects:
        counts[who] = counts.get(who, 0) + 1
        turns.append(counts[who])
    return turns
