"""One chain at many values of its parameters."""
from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from ._process import InputError


def is_array(value: Any) -> bool:
    return isinstance(value, (list, tuple, range)) or getattr(value, "ndim", 0) > 0


def _stacked(answers: list[Any], shape: tuple[int, ...]) -> Any:
    import numpy
    if answers and isinstance(answers[0], tuple):
        return tuple(_stacked(list(part), shape) for part in zip(*answers))
    if answers and isinstance(answers[0], Mapping):
        # A law leaves out a value that has no chance.
        keys = dict.fromkeys(key for answer in answers for key in answer)
        return {key: _stacked([answer.get(key, 0) for answer in answers], shape) for key in keys}
    if answers and all(isinstance(answer, list) and 0 < len(answer) == len(answers[0]) for answer in answers):
        items = [item for answer in answers for item in answer]
        return _stacked(items, (*shape, len(answers[0])))
    kinds = set(map(type, answers))
    array = numpy.empty(len(answers), dtype=bool if kinds == {bool} else float if kinds <= {float, int} else object)
    for place, answer in enumerate(answers):
        array[place] = answer
    return array.reshape(shape)


class Grid:
    """Its methods are those of a chain, but give NumPy's arrays. The arrays of values are broadcast together."""

    def __init__(self, chain_at: Callable[[Mapping[Any, Any]], Any], values: Mapping[Any, Any]) -> None:
        import numpy
        if any(map(numpy.ma.is_masked, values.values())):
            raise InputError("a value of a parameter is masked; .compressed() leaves such values out")
        # As objects, the numbers of a list stay exact.
        arrays = numpy.broadcast_arrays(*(numpy.asarray(value, dtype=None if hasattr(value, "dtype") else object)
                                          for value in values.values()))
        self.shape: tuple[int, ...] = arrays[0].shape
        self._chain_at, self._values = chain_at, values
        self._points = [dict(zip(values, point)) for point in zip(*(array.flat for array in arrays))]

    def at(self, values: Mapping[Any, Any] | None = None, /, **named: Any) -> Grid:
        return Grid(self._chain_at, {**self._values, **(values or {}), **named})

    def query(self, *arguments: Any, **named: Any) -> Any:
        return _stacked([self._chain_at(point).query(*arguments, **named) for point in self._points], self.shape)

    def stationary(self, *arguments: Any, **named: Any) -> Any:
        return _stacked([self._chain_at(point).stationary(*arguments, **named) for point in self._points], self.shape)

    def __repr__(self) -> str:
        return f"<mkc.Chain at values of the shape {self.shape}>"
