"""From a Python function of the state to an expression that a question can hold."""
from __future__ import annotations

import itertools
import re
from collections.abc import Hashable, Mapping, Set
from typing import Any

from ._formulas import Symbols
from ._process import InputError


def _literal(label: str) -> str:
    return label if re.fullmatch(r"\[.*\]|0|-?[1-9][0-9]*(/[0-9]+)?|true|false", label) else f'"{label}"'


def _search(runs: list[tuple[str, str]]) -> str:
    """Each run is a first state and a value. States of any kind can be compared inside a list."""
    if len(runs) == 1:
        return f"({runs[0][1]})"
    middle = len(runs) // 2
    return f"(if [state] < [{runs[middle][0]}] then {_search(runs[:middle])} else {_search(runs[middle:])})"


def expression_for(name: str, meaning: Any, states: Mapping[str, Hashable], symbols: Symbols) -> str:
    """`meaning` is a function of the state, a set of states, or one state. `states` are in mkc's order, by label."""
    if not callable(meaning):
        labels = {state: label for label, state in states.items()}
        for state in meaning if isinstance(meaning, (Set, list)) else [meaning]:
            if not isinstance(state, Hashable) or state not in labels:
                raise InputError(f"{name} names {state!r}, which is not a state")
        if not isinstance(meaning, (Set, list)):
            return _literal(labels[meaning])
        meaning = set(meaning).__contains__

    def written(label: str) -> str:
        value = meaning(states[label])
        if isinstance(value, bool) or getattr(value, "dtype", None) == bool:
            return "true" if value else "false"
        if value is None or isinstance(value, str):
            raise InputError(f"{name} gives {value!r} for {states[label]!r}, but must give a truth or a number")
        return symbols.write(value)

    return _search([(_literal(next(run)), value) for value, run in itertools.groupby(states, written)])


def with_expressions(question: str, expressions: Mapping[str, str]) -> str:
    words = re.compile(r'"[^"]*"|\w+')
    for name in expressions.keys() - words.findall(question):
        raise InputError(f"the question has no name `{name}`")
    return words.sub(lambda word: expressions.get(word[0], word[0]), question)
