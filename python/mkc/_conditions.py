"""From a Python function of the state to an expression that a question can hold."""
from __future__ import annotations

import itertools
import re
from collections.abc import Hashable, Iterator, Mapping, Set
from typing import Any

from ._formulas import Symbols
from ._process import InputError


def _search(runs: list[tuple[str, str]]) -> str:
    """Each run is a first state and a value. States of any kind can be compared inside a list."""
    if len(runs) == 1:
        return f"({runs[0][1]})"
    middle = len(runs) // 2
    return f"(if [state] < [{runs[middle][0]}] then {_search(runs[:middle])} else {_search(runs[middle:])})"


def expression_for(name: str, meaning: Any, states: Mapping[str, Hashable], symbols: Symbols) -> str:
    """`meaning` is a function of the state, a set of states, or one state. `states` are as mkc spells and sorts."""
    if not callable(meaning):
        labels = {state: label for label, state in states.items()}
        for state in meaning if isinstance(meaning, (Set, list)) else [meaning]:
            if not isinstance(state, Hashable) or state not in labels:
                raise InputError(f"{name} names {state!r}, which is not a state")
        if not isinstance(meaning, (Set, list)):
            return f"({labels[meaning]})"
        meaning = set(meaning).__contains__

    def written(label: str) -> str:
        value = meaning(states[label])
        # NumPy and SymPy have truths of their own.
        if type(value).__name__ in ("bool", "bool_", "BooleanTrue", "BooleanFalse"):
            return "true" if value else "false"
        if value is None or isinstance(value, str):
            raise InputError(f"{name} gives {value!r} for {states[label]!r}, but must give a truth or a number")
        return symbols.write(value)

    return _search([(next(run), value) for value, run in itertools.groupby(states, written)])


def varied_in(question: str) -> Iterator[str]:
    """The names to which the question gives other values."""
    for call in re.finditer(r"\b(at|diff|limit|series|solve|maximum|minimum|argmax|argmin)\s*\(", question):
        rest, count = question[call.end():], 1
        while count:
            rest, count = re.subn(r"\([^()]*\)|\[[^][]*\]", "", rest)
        yield from re.findall(r"\w+", "".join(rest.partition(")")[0].split(",")[call[1] != "at":][:1]))


def with_expressions(question: str, expressions: Mapping[str, str]) -> str:
    words = re.compile(r'"[^"]*"|\w+')
    for name in expressions.keys() - words.findall(question):
        raise InputError(f"the question has no name `{name}`")
    return words.sub(lambda word: expressions.get(word[0], word[0]), question)
