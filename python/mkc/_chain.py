"""A chain is a source and its flags. Each method runs one command on them."""
from __future__ import annotations

import copy
import json
import os
import re
import sys
import warnings
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ._formulas import Reader, Symbols, number_of
from ._matrices import UNNAMED, Edge, edge_list, entries_of, labels_of, state_of
from ._process import InputError, LimitError, run
from ._results import Dump, Values

_FRAME_KEYS = {"schema", "parameters", "assumes", "assumptions", "at", "time", "conditional"}


class Chain:
    """A Markov chain, from a square matrix whose rows are the states that it leaves."""

    def __init__(self, matrix: Any, states: Iterable[Hashable] | None = None, *, rates: bool = False) -> None:
        size, entries, names = entries_of(matrix)
        listed = list(states) if states is not None else names or list(range(size))
        if size == 0:
            raise InputError("the matrix has no rows")
        if len(listed) != size or not all(isinstance(each, Hashable) for each in listed) or len(set(listed)) != size:
            raise InputError(f"the matrix needs {size} different states, each hashable")
        self._from_edges(listed, entries, ["--rates"] if rates else [])

    def _from_edges(self, states: Sequence[Hashable], edges: Iterable[Edge], flags: list[str]) -> None:
        labels, symbols = labels_of(states), Symbols()
        source = edge_list(list(labels), edges, symbols)
        self._set("<matrix>", source, ["--input=tsv", "--edges", *flags], symbols, labels)

    def _set(self, name: str, source: bytes, flags: list[str], symbols: Symbols,
             labels: Mapping[str, Hashable] | None = None) -> None:
        self._name, self._source, self._flags, self._symbols, self._labels = name, source, flags, symbols, labels
        self._known: dict[tuple[str, ...], Any] = {}
        self._remarks: set[str] = set()
        if not name.endswith(".mkir"):
            self._data("parameters")

    def _run(self, command: Sequence[str], *words: str) -> str:
        try:
            output, remarks = run([*command, self._name, *self._flags, *words], self._source)
        except InputError as failure:
            if not str(failure).startswith("<matrix>"):
                raise
            # The caller never saw the list of edges, and cannot pass its flags.
            message = str(failure).splitlines()[0].partition("error: ")[2]
            advice = "; rows are the states that are left, and rates=True reads rates" if "row-sum" in message else ""
            raise InputError(message + advice) from None
        if "--explain" in words:
            print(remarks, file=sys.stderr)
        elif remarks and remarks not in self._remarks:
            self._remarks.add(remarks)
            warnings.warn(remarks, stacklevel=4)
        return output

    def _data(self, command: str, *words: str) -> Any:
        key = (command, *words)
        if key not in self._known or "--explain" in words:
            self._known[key] = json.loads(self._run([command], "--format=json", *words), parse_float=number_of)
        return self._known[key]

    def _by_state(self, written: Mapping[str, Any]) -> Values:
        labels = self._labels or {label: state_of(label) for label in written}
        return self._values({state: written[label] for label, state in labels.items() if label in written}, labels)

    def _values(self, written: Mapping[Any, Any], aliases: Mapping[str, Hashable] | None = None) -> Values:
        read = Reader(self._symbols)
        return Values(written, lambda _, value: self._converted(value, read), aliases)

    def _converted(self, value: Any, read: Reader) -> Any:
        if isinstance(value, dict):
            states = {label: (self._labels or {}).get(label, state_of(label)) for label in value}
            return self._values({states[label]: own for label, own in value.items()}, states)
        if isinstance(value, list):
            return [self._converted(item, read) for item in value]
        return read(value) if isinstance(value, str) else value

    @property
    def states(self) -> list[Any]:
        return list(self._labels.values() if self._labels else map(state_of, self._data("states")["states"]))

    @property
    def parameters(self) -> list[Any]:
        """The symbols that have no value."""
        return [self._symbols[name] for name in self._data("parameters")["parameters"]]

    def at(self, values: Mapping[Any, Any] | None = None, /, **named: Any) -> Chain:
        """The chain with values for some parameters: numbers, or formulas in the others."""
        other, symbols = copy.copy(self), self._symbols.copy()
        given = {**(values or {}), **named}
        flags = [f"--at={symbols.known_name(name)}={symbols.write(value)}" for name, value in given.items()]
        other._set(self._name, self._source, self._flags + flags, symbols, self._labels)
        return other

    def assume(self, *conditions: Any) -> Chain:
        """The chain whose parameters meet the conditions: text, or SymPy's inequalities."""
        other, symbols = copy.copy(self), self._symbols.copy()
        flags = [f"--assume={symbols.write_condition(condition)}" for condition in conditions]
        other._set(self._name, self._source, self._flags + flags, symbols, self._labels)
        return other

    def stationary(self, *flags: str, float: bool = False) -> Mapping[Any, Any]:
        """The long-run probability of each state. With several closed classes, it is that from the start.

        A chain with no bound has its first states, and then keys such as "n for n >= 1", or in floats "rest".
        """
        data = self._data("solve", *flags, *_float_flags(float))
        written = data["stationary"]
        for tail in (data[key] for key in ("tail", "lower_tail") if key in data):
            where = f">= {tail['from']}" if "from" in tail else f"<= {tail['to']}"
            written = written | {f"{label} for {tail['counter']} {where}": formula
                                 for label, formula in tail["stationary"].items()}
        if "rest" in data:
            written = written | {"rest": data["rest"]}
        if written is None:
            raise InputError("the chain has several closed classes and no start, so it has no single stationary "
                             "distribution; query(\"from(STATE, law(state))\") gives that from one state")
        return self._by_state(_as_floats(written) if float else written)

    def query(self, question: str | None = None, *flags: str, float: bool = False, error: bool = False) -> Any:
        """The answer to a question, or else a mapping of the answers to the queries of the file.

        With `error`, it is a pair: the answer in floats, and the bounds on their errors in the same shape.
        """
        if not isinstance(question, (str, type(None))):
            raise InputError("a question is a string, such as \"mean(state)\"")
        asked = [] if question is None else [" " + question]
        unnamed = [state for label, state in (self._labels or {}).items() if label.startswith(UNNAMED)]
        if unnamed and re.search(r"[=!]=|\bin\b", question or ""):
            warnings.warn(f"no value in a question equals a state such as {unnamed[0]!r}", stacklevel=2)
        results = self._data("query", *flags, *_float_flags(float or error), *asked)["results"]

        def read(key: str) -> Any:
            written = {each["name"]: each[key] for each in results}
            answers = self._values(_as_floats(written) if float or error else written)
            return answers[results[0]["name"]] if question is not None and len(results) == 1 else answers

        return (read("value"), read("error")) if error else read("value")

    def mixing(self, epsilon: Any = "1/4", steps: int = 10, *, float: bool = False) -> Mapping[str, Any]:
        """The figures of `mkc mixing`, under their keys in JSON."""
        data = self._data("mixing", f"--epsilon={Symbols().write(epsilon)}", f"--steps={steps}", *_float_flags(float))
        read = Reader(self._symbols)
        return Values(_figures(data), lambda key, value: value if key == "notes" else self._converted(value, read))

    def spectrum(self) -> Mapping[str, Any]:
        """The figures of `mkc spectrum`. `eigenvalues`, `factors` and `roots` map each to its multiplicity."""
        read = Reader(self._symbols)

        def convert(key: str, value: Any) -> Any:
            if key in ("eigenvalues", "factors"):
                return {read(each.get("value") or each["polynomial"]): each["multiplicity"] for each in value}
            if key != "roots" or value is None:
                return value if key == "notes" else self._converted(value, read)
            roots: dict[Any, int] = {}
            for each in value:
                root = _complex_of(each["real"], each["imaginary"])
                roots[root] = roots.get(root, 0) + each["multiplicity"]
            return roots

        return Values(_figures(self._data("spectrum")), convert)

    def dump(self, name: str) -> str:
        """The text after a pass, such as `kr`. In a notebook, a graph shows as a picture."""
        dump = Dump(self._run(["dump", name]))
        dump._draw = lambda: self._run(["dump", name], "--format=svg")
        return dump

    def __repr__(self) -> str:
        return f"<mkc.Chain from {self._name}>"


def _float_flags(is_wanted: bool) -> list[str]:
    return ["--float"] if is_wanted else []


def _figures(data: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in data.items() if key not in _FRAME_KEYS}


def _as_floats(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _as_floats(own) for key, own in value.items()}
    if isinstance(value, list):
        return [_as_floats(item) for item in value]
    return float(value) if isinstance(value, (int, str)) and not isinstance(value, bool) else value


def _complex_of(real: Any, imaginary: Any) -> Any:
    if isinstance(real, (int, float)) and isinstance(imaginary, (int, float)):
        return complex(real, imaginary)
    import sympy
    return real + sympy.I * imaginary


def _from_source(name: str, source: bytes, flags: Sequence[str], constants: Mapping[str, Any]) -> Chain:
    def write(value: Any) -> str:
        if isinstance(value, (list, tuple, range)):
            return "[" + ", ".join(map(write, value)) + "]"
        return str(value).lower() if isinstance(value, bool) else symbols.write(value)

    chain, symbols = Chain.__new__(Chain), Symbols()
    chain._set(name, source, [*flags, *(f"--const={key}={write(value)}" for key, value in constants.items())], symbols)
    return chain


def load(path: str | os.PathLike[str], /, *flags: str, **constants: Any) -> Chain:
    """Reads any file that mkc reads. `flags` are those of the command line, and `constants` are given to -D."""
    try:
        source = Path(path).read_bytes()
    except (OSError, ValueError) as failure:
        raise InputError(f"cannot read `{path}`: {getattr(failure, 'strerror', failure)}") from failure
    return _from_source(os.path.abspath(path), source, flags, constants)


def loads(text: str, /, *flags: str, **constants: Any) -> Chain:
    """The same for source text, or a pasted matrix."""
    return _from_source("<text>", text.encode(errors="replace"), flags, constants)


def explore(start: Hashable, moves: Callable[[Any], Mapping[Any, Any] | Iterable[tuple[Any, Any]]], *,
            rates: bool = False, max_states: int = 1_000_000) -> Chain:
    """The chain that `moves` reaches from `start`. It maps a state to its successors and their probabilities."""
    states, places = [start], {start: 0}
    edges: list[Edge] = []
    for source, state in enumerate(states):
        found = moves(state) or {}
        pairs = [pair for pair in (found.items() if isinstance(found, Mapping) else found) if pair[1] != 0]
        for target, value in pairs or ([] if rates else [(state, 1)]):
            if places.setdefault(target, len(states)) == len(states):
                states.append(target)
            edges.append((source, places[target], value))
        if len(states) > max_states:
            raise LimitError(f"reached the limit of {max_states:,} states; max_states raises it")
    chain = Chain.__new__(Chain)
    chain._from_edges(states, edges, [f"--start={next(iter(labels_of([start])))}", *(["--rates"] if rates else [])])
    return chain
