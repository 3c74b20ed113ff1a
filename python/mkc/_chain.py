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

from ._conditions import expression_for, varied_in, with_expressions
from ._formulas import Reader, Symbols, fraction_of, number_of
from ._grid import Grid, is_array
from ._matrices import UNNAMED, Edge, edge_list, entries_of, filled, labels_of, state_of
from ._messages import depth_of_caller, in_python
from ._observations import table_of
from ._process import Error, InputError, LimitError, run
from ._results import Dump, Values

_FRAME_KEYS = {"schema", "parameters", "assumes", "assumptions", "at", "time", "conditional"}
# A word of one call that leaves the chain as it is. A question starts with a space.
_SAME_CHAIN = re.compile(r" |--(format|float|route|form|precision|epsilon|steps|state|verify)(=|$)")
_READING = ("start", "normalize", "rates", "observed", "sheet", "rows", "columns", "edges")
_NO_START: Any = object()


class Chain:
    """A Markov chain, from a square matrix whose rows are the states that it leaves."""

    _labels: Mapping[str, Hashable] | None

    def __init__(self, matrix: Any, states: Iterable[Hashable] | None = None, *, rates: bool = False,
                 start: Any = _NO_START, normalize: bool = False) -> None:
        given = list(states) if states is not None else None
        size, entries, names = entries_of(matrix, given)
        listed = given if given is not None else names or list(range(size))
        if size == 0:
            raise InputError("the matrix has no rows")
        if len(listed) != size or not all(isinstance(each, Hashable) for each in listed) or len(set(listed)) != size:
            raise InputError(f"the matrix needs {size} different states, each hashable")
        # Where the matrix has these very names, they keep their rows.
        self._from_edges(names if names and set(names) == set(listed) else listed, entries, start,
                         ["--rates"] * rates + ["--normalize"] * normalize)
        self._labels = dict(sorted((self._labels or {}).items(), key=_by_place_in(listed)))

    def _from_edges(self, states: Sequence[Hashable], edges: Iterable[Edge], start: Any, flags: list[str]) -> None:
        labels, symbols = labels_of(states), Symbols()
        source = edge_list(list(labels), edges, symbols)
        self._set("<matrix>", source, ["--input=tsv", "--edges", *_start_flags(start, labels), *flags], symbols, labels)

    def _set(self, name: str, source: bytes, flags: list[str], symbols: Symbols,
             labels: Mapping[str, Hashable] | None = None) -> None:
        self._name, self._source, self._flags, self._symbols, self._labels = name, source, flags, symbols, labels
        self._key = os.urandom(16).hex()
        self._known: dict[tuple[str, ...], Any] = {}
        self._remarks: set[str] = set()
        if not name.endswith(".mkir"):
            self._data("parameters")

    def _with(self, flags: list[str], symbols: Symbols) -> Chain:
        other = copy.copy(self)
        other._set(self._name, self._source, self._flags + flags, symbols, self._labels)
        return other

    def _run(self, command: Sequence[str], *words: str) -> str:
        key = self._key if all(map(_SAME_CHAIN.match, words)) else ""
        try:
            output, remarks = run([*command, self._name, *self._flags, *words], self._source, key)
        except Error as failure:
            raise type(failure)(self._reworded(str(failure), command[0] != "parameters")) from None
        if "--observed=state" in self._flags and self._name == "<matrix>":
            # The caller has said what to count, so that needs no note.
            remarks = re.sub(r".*\[observed\](\n .*)*\n?", "", remarks).rstrip()
        if "--explain" in words:
            print(remarks, file=sys.stderr)
        elif remarks and remarks not in self._remarks:
            self._remarks.add(remarks)
            warnings.warn(self._reworded(remarks, True), stacklevel=depth_of_caller())
        return output

    def _reworded(self, text: str, has_chain: bool) -> str:
        text = self._symbols.for_python(in_python(text, has_chain))
        if "[row-sum]" in text and "--edges" in self._flags and self._name == "<matrix>":
            text = text.splitlines()[0] + ("; rows are the states that are left, normalize=True reads counts, "
                                           "and rates=True reads rates")
        labels = self._labels or {}
        return re.sub(UNNAMED + r"\d+", lambda label: repr(labels.get(label[0], label[0])), text)

    def _data(self, command: str, *words: str) -> Any:
        key = (command, *words)
        if key not in self._known or "--explain" in words:
            self._known[key] = json.loads(self._run([command], "--format=json", *words), parse_float=number_of)
        return self._known[key]

    def _state(self, label: str) -> Hashable:
        return self._labels[label] if self._labels and label in self._labels else state_of(label)

    def _by_state(self, written: Mapping[str, Any]) -> Values:
        labels = self._labels or {label: state_of(label) for label in written}
        return self._values({state: written[label] for label, state in labels.items() if label in written}, labels)

    def _values(self, written: Mapping[Any, Any], aliases: Mapping[str, Hashable] | None = None) -> Values:
        read = Reader(self._symbols)
        return Values(written, lambda _, value: self._converted(value, read), aliases)

    def _converted(self, value: Any, read: Reader) -> Any:
        if isinstance(value, dict):
            states = {label: self._state(label) for label in value}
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

    def matrix(self, *, float: bool = False) -> Any:
        """The transition matrix, or the generator, in the order of `states`. It is SymPy's, or in floats SciPy's."""
        data = self._data("edges")
        if float and not all(re.fullmatch(r"[-/0-9]+", weight) for weight in data["weights"]):
            raise InputError(f"float=True needs a number for each parameter; give {self.parameters} values with .at()")
        read = Reader(self._symbols)
        weights = [fraction_of(weight) if float else read(weight) for weight in data["weights"]]
        order = {label: place for place, label in enumerate(self._labels or data["states"])}
        places, numbers = [order[label] for label in data["states"]], iter(map(int, data["edges"].split()))
        entries = {(places[source], places[target]): weights[weight] for source, target, weight in zip(*[numbers] * 3)}
        return filled(len(order), entries, data["has_rates"], float)

    def at(self, values: Mapping[Any, Any] | None = None, /, **named: Any) -> Any:
        """The chain with values for some parameters: numbers, formulas in the others, or arrays of these."""
        given, symbols = {**(values or {}), **named}, self._symbols.copy()
        if any(map(is_array, given.values())):
            return Grid(self.at, given)
        return self._with([f"--at={symbols.known_name(name)}={symbols.write(value)}" for name, value in given.items()],
                          symbols)

    def assume(self, *conditions: Any) -> Chain:
        """The chain whose parameters meet the conditions: text, or SymPy's inequalities."""
        symbols = self._symbols.copy()
        return self._with([f"--assume={symbols.write_condition(condition)}" for condition in conditions], symbols)

    def limits(self, **named: int) -> Chain:
        """The chain under other limits, such as `states=10**8`."""
        flags = [f"--max-{name.replace('_', '-')}={int(most)}" for name, most in named.items()]
        return self._with(flags, self._symbols)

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
                             "distribution; give it one with start=")
        return self._by_state(_as_floats(written) if float else written)

    def query(self, question: str | None = None, *flags: str, float: bool = False, error: bool = False,
              **meanings: Any) -> Any:
        """The answer to a question, or else a mapping of the answers to the queries of the file.

        Each further keyword gives a name in the question a meaning: a function of the state, a set of states or one.
        With `error`, it is a pair: the answer in floats, and the bounds on their errors in the same shape.
        """
        if not isinstance(question, (str, type(None))):
            raise InputError("a question is a string, such as \"mean(state)\"")
        unnamed = [state for label, state in (self._labels or {}).items() if label.startswith(UNNAMED)]
        if unnamed and not meanings and re.search(r"[=!]=|\bin\b", question or ""):
            warnings.warn(f"no value in a question equals a state such as {unnamed[0]!r}; "
                          'pass a function, as in query("prob(C)", C=lambda state: ...)', stacklevel=2)
        text = self._symbols.for_mkc(question or "")
        if meanings:
            for name in set(varied_in(text)) - set(self._data("parameters")["parameters"]):
                if self._labels is None and re.search(rf"\b{name}\b".encode(), self._source):
                    raise InputError(f"another `{name}` may give other states, which a keyword does not know; "
                                     "write its meaning in the question")
            states = {label: self._state(label.strip('"')) for label in self._data("order")["states"]}
            text = with_expressions(text, {name: expression_for(name, meaning, states, self._symbols)
                                           for name, meaning in meanings.items()})
        asked = [] if question is None else [" " + text]
        results = self._data("query", *flags, *_float_flags(float or error), *asked).get("results")
        if results is None:
            raise InputError("a question has one answer here; for a sweep, give .at() an array, or load() each value")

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


def _by_place_in(states: Sequence[Hashable]) -> Callable[[tuple[str, Hashable]], int]:
    places = {state: place for place, state in enumerate(states)}
    return lambda labelled: places[labelled[1]]


def _start_flags(start: Any, labels: Mapping[str, Hashable] | None) -> list[str]:
    """`start` is a state, or a mapping from states to their probabilities."""
    known = {state: label for label, state in (labels or {}).items()}

    def label(state: Any) -> str:
        if labels is not None and not (isinstance(state, Hashable) and state in known):
            raise InputError(f"start= names {state!r}, which is not a state")
        return known.get(state, str(state))

    if start is _NO_START:
        return []
    if not hasattr(start, "items"):
        return [f"--start={label(start)}"]
    return ["--start=" + ",".join(f"{label(state)}:{Symbols().write(share)}" for state, share in start.items())]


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

    # Where the source has no constants, these keywords say how to read a matrix.
    reading = {} if re.search(rb"\bconst\b", source) else {key: constants[key] for key in _READING if key in constants}
    constants = {key: value for key, value in constants.items() if key not in reading}
    flags = [*flags, *_start_flags(reading.pop("start", _NO_START), None),
             *(f"--{key}" if own is True else f"--{key}={own}" for key, own in reading.items() if own is not False)]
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
    chain._from_edges(states, edges, start, ["--rates"] * rates)
    return chain


def observed(data: Any, *, state: Any = None, subject: Any = None, time: Any = None, start: Any = _NO_START) -> Chain:
    """The chain whose probabilities are the shares of the steps in a sequence, in a list of lists, or in a frame.

    `state`, `subject` and `time` name columns of a frame. Without them, its titles must show which is which.
    """
    table, labels = table_of(data, state, subject, time)
    chain = Chain.__new__(Chain)
    flags = ["--input=csv", "--observed=state" if labels is not None else "--observed", *_start_flags(start, labels)]
    chain._set("<matrix>", table, flags, Symbols(), labels)
    if labels:
        counted = set(chain._data("states")["states"])
        chain._labels = {label: own for label, own in labels.items() if label in counted}
    return chain
